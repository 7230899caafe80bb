"""Writes small OpenDRIVE files."""


def mark(kind="solid"):
    return f'<roadMark sOffset="0" type="{kind}" color="standard" width="0.15"/>'


def lane(number, kind="driving", width='a="3.5"', paint=None):
    rest = " ".join(f'{name}="0"' for name in "bcd" if f"{name}=" not in width)
    paint = mark() if paint is None else paint
    return f'<lane id="{number}" type="{kind}"><link/><width sOffset="0" {width} {rest}/>{paint}</lane>'


def section(s, *right):
    centre = f'<center><lane id="0" type="none">{mark()}</lane></center>'
    return f'<laneSection s="{s}">{centre}<right>{"".join(right)}</right></laneSection>'


def geometry(shape="<line/>", length=400, s=0, heading=0):
    return f'<geometry s="{s}" x="{s}" y="0" hdg="{heading}" length="{length}">{shape}</geometry>'


def write_road(folder, plan=None, sections=None, more="", length=400, junction=-1, rule=None):
    folder.mkdir(exist_ok=True)
    rule = f'rule="{rule}"' if rule else ""
    (folder / "road.xodr").write_text(f"""<?xml version="1.0" encoding="UTF-8"?>
<OpenDRIVE><header revMajor="1" revMinor="6"/>
  <road id="7" length="{length}" junction="{junction}" {rule}>{more}
    <planView>{geometry() if plan is None else plan}</planView>
    <lanes>{sections or section(0, lane(-1))}</lanes>
  </road>
</OpenDRIVE>
""")
    return folder / "road.xodr"
