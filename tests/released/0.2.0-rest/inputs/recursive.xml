<extendedFeatureModel><struct><and name="Car">
<attribute name="price" recursive="true" type="long" unit="EUR" value="10"/>
<feature name="Radio"><attribute name="price" value="100"/></feature>
<feature name="Hitch"><attribute name="price" type="long" unit="USD" value="5"/>
<attribute name="price" type="long" unit="USD" value="7"/></feature>
</and></struct></extendedFeatureModel>
