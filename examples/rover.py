"""A rover's morning: drive, drill, and report while a relay orbiter is overhead."""

import dtpmodel as dm

m = dm.Model("rover")
wake, report = m.events("wake", "report")
drive = m.process("drive", duration=(20, 30))
drill = m.process("drill", duration=45)

m.add(wake >= 0)
m.add((drive.start - wake).between(5, 15), name="warm-up")
m.add(drill.start >= drive.end, name="arrive first")
m.add(report >= drill.end + 2.5, name="pack the sample")
m.add(report.within((100, 120), (200, 220)), name="relay passes")
m.taboo(60, 90, name="eclipse")

print(m.classify())
print(m.solve())

m.add(report <= 150, name="first pass only")
print(m.solve())
