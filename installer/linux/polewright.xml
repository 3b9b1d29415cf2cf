<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-polewright">
    <comment>Polewright project</comment>
    <sub-class-of type="application/json"/>
    <icon name="polewright"/>
    <glob pattern="*.polewright"/>
  </mime-type>
</mime-info>
