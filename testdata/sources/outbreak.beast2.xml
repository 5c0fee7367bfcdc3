<?xml version="1.0" encoding="UTF-8"?>
<!-- The trait alone, with all rates, under the names that the package BEAST_CLASSIC gives its parameters. -->
<beast version="2.7" namespace="beast.base.core:beast.base.inference:beast.base.inference.parameter:beast.base.inference.operator:beast.base.inference.distribution:beast.base.evolution.alignment:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.evolution.operator:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.likelihood:beast.base.evolution.branchratemodel:beast.base.evolution.speciation:beast.base.evolution">
  <data id="regions" spec="Alignment">
    <userDataType spec="beast.base.evolution.datatype.UserDataType" codeMap="0=0,1=1,2=2,3=3" codelength="1" states="4"/>
$rows
  </data>
  <run id="mcmc" spec="MCMC" chainLength="3000">
    <state id="state">
      <stateNode id="tree" spec="Tree"><taxonset spec="TaxonSet" alignment="@regions"/></stateNode>
      <stateNode id="relativeGeoRates.s:region" spec="RealParameter" dimension="12" value="1.0" lower="0.01" upper="9"/>
      <stateNode id="traitClockRate.c:region" spec="RealParameter" value="0.1" lower="0.01" upper="1"/>
    </state>
    <init spec="RandomTree" initial="@tree" taxa="@regions" estimate="false"><populationModel spec="ConstantPopulation" popSize="10.0"/></init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="YuleModel" birthDiffRate="0.2" tree="@tree"/>
      <distribution id="traitedtreeLikelihood.region" spec="TreeLikelihood" data="@regions" tree="@tree">
        <siteModel spec="SiteModel">
          <substModel spec="GeneralSubstitutionModel" rates="@relativeGeoRates.s:region">
            <frequencies spec="Frequencies"><frequencies id="traitfrequencies.s:region" spec="RealParameter" value="0.4 0.3 0.2 0.1"/></frequencies>
          </substModel>
        </siteModel>
        <branchRateModel spec="StrictClockModel" clock.rate="@traitClockRate.c:region"/>
      </distribution>
    </distribution>
    <operator spec="ScaleOperator" parameter="@relativeGeoRates.s:region" weight="8"/>
    <operator spec="ScaleOperator" parameter="@traitClockRate.c:region" weight="1"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@tree" weight="4"/>
    <operator spec="Exchange" tree="@tree" weight="4"/>
    <logger spec="Logger" fileName="beast2.log" logEvery="1000">
      <log idref="posterior"/><log idref="traitedtreeLikelihood.region"/><log idref="traitClockRate.c:region"/>
      <log idref="relativeGeoRates.s:region"/><log idref="traitfrequencies.s:region"/>
    </logger>
    <logger spec="Logger" fileName="beast2.trees" logEvery="1000" mode="tree"><log idref="tree"/></logger>
  </run>
</beast>
