<instance format="XCSP3" type="CSP">
  <variables>
    <var id="café"> -1..1 </var>
    <array id="x" size="[2]"> 0..2 </array>
  </variables>
  <constraints>
    <allDifferent> x[] </allDifferent>
    <intension> le(add(café,x[0]),1) </intension>
    <extension> <list> café x[1] </list> <conflicts> (-1,0)(1,2) </conflicts> </extension>
  </constraints>
</instance>
