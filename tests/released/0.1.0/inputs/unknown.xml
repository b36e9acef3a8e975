<instance><presentation format="XCSP 2.1" type="QCSP"/>
<domains><domain name="D" nbValues="2">0..1</domain></domains>
<variables><variable name="p" domain="D"/><variable name="q" domain="D"/></variables>
<relations><relation name="R" arity="2" semantics="conflicts"><tuple><i>0</i><i>0</i></tuple></relation></relations>
<constraints><constraint name="c" arity="2" scope="p q" reference="R"/></constraints>
<quantification><block quantifier="forall" scope="p q"/></quantification></instance>
