<configuration>
<feature manual="selected" name="shower"/>
<feature automatic="unselected" name="solar"/>
</configuration>
