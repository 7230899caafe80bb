"""For colcon. pip uses the pyproject.toml at the top of the repository."""

from setuptools import find_packages, setup

setup(
    name="lanewarden_lab",
    version="0.1.0",
    packages=find_packages(),
    package_data={"lanewarden_lab": ["py.typed", "output/report/page/*", "assess/*/page/*", "search/page/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/lanewarden_lab"]),
        ("share/lanewarden_lab", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["lanewarden = lanewarden_lab.cli.main:main"]},
)
