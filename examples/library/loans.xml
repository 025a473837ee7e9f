<?xml version="1.0" encoding="UTF-8"?>
<loans>
  <member id="m1">
    <name>Ada Thorn</name>
    <email>ada@example.org</email>
    <loan book="b1" due="2025-03-14"/>
    <loan book="b3" due="2025-04-02"/>
  </member>
  <member id="m2">
    <name>Bram Osier</name>
    <loan book="b2" due="2025-03-21"/>
  </member>
  <member id="m3">
    <name>Cleo Rowan</name>
    <email>cleo@example.org</email>
  </member>
</loans>
