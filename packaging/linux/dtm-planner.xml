<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-dtm-project">
    <comment>DTM Planner project</comment>
    <sub-class-of type="application/json"/>
    <icon name="dtm-planner"/>
    <glob pattern="*.dtm"/>
  </mime-type>
</mime-info>
