<featureModel><struct><and name="Car">
<alt mandatory="true" name="Engine"><feature name="Petrol"/></alt>
<feature name="Radio"/>
</and></struct></featureModel>
