"""For colcon. pip uses the pyproject.toml at the top of the repository."""

from setuptools import find_packages, setup

setup(
    name="lanewarden",
    version="0.1.0",
    packages=find_packages(),
    package_data={"lanewarden": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/lanewarden"]),
        ("share/lanewarden", ["package.xml"]),
    ],
)
