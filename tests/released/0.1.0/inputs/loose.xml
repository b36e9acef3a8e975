<instance format="XCSP3" type="CSP"><variables><array id="x" size="[3]" startIndex="1"> 0..2 5..3 </array></variables>
<constraints><block type="soft"><allDifferent> x[2..1] </allDifferent></block>
<extension><list> x[0] x[1] </list><supports> (0,1) 2 (1,2) </supports><conflicts> (0,1) </conflicts></extension>
<group><intension> ne(%0,%1) </intension><args> x[0] x[1] x[2] </args><other> x[1] x[2] </other></group>
<intension> eq(x[0]) </intension></constraints></instance>
