"""A small Kira project, and the ways in which editors save a file."""

KINEMATICS = """\
kinematics:
  incoming_momenta: [p]
  outgoing_momenta: [q]
  momentum_conservation: [q, p]
  kinematic_invariants:
    - [s, 2]
    - [m2, 2]
  scalarproduct_rules:
    - [[p, q], s]
"""
FAMILIES = """\
integralfamilies:
  - name: "bub"
    loop_momenta: [k]
    top_level_sectors: [3]
    propagators:
      - ["k", m2]
      - ["k+q", m2]
"""
JOBS = """\
jobs:
  - reduce_sectors:
      reduce:
        - {topologies: [bub], sectors: [3], r: 4, s: 1}
      select_integrals:
        select_mandatory_list:
          - [bub, targets]
  - kira2math:
      target:
        - [bub, targets]
"""
TARGETS = "bub[2,1]\nbub[0,2]\nbub[1,1]\nbub[-1,0]\n"

# With q = 2 p as far as scalar products tell, D1 - 2 D2 + D3 acts as zero: a magic relation between three bubbles.
COLLINEAR_KINEMATICS = """\
kinematics:
  incoming_momenta: [p, q]
  kinematic_invariants: [[s, 2]]
  scalarproduct_rules: [[[p, p], s], [[p, q], 2*s], [[q, q], 4*s]]
"""
COLLINEAR_FAMILIES = """\
integralfamilies:
  - name: tri
    loop_momenta: [k]
    propagators: [[k, 0], [k+p, 0], [k+q, 2*s]]
"""


def write_project(folder, kinematics=KINEMATICS, families=FAMILIES, jobs=JOBS, **others):
    (folder / "config").mkdir(parents=True, exist_ok=True)
    files = {"config/kinematics.yaml": kinematics, "config/integralfamilies.yaml": families, "jobs.yaml": jobs}
    for name, content in {**files, "targets": TARGETS, **others}.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def _tabbed(line):
    indent = len(line) - len(line.lstrip(" "))
    return "\t" * (indent // 2) + " " * (indent % 2) + line.lstrip(" ").replace(", ", ",\t")


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "tabs": lambda text: "\n".join(map(_tabbed, text.split("\n"))).encode(),
    "trailing": lambda text: text.replace("\n", " \t\n").encode(),
    "blank ends": lambda text: f"\n\n{text}\n\n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
