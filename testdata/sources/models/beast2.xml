<?xml version="1.0" encoding="UTF-8"?>
<beast version="2.7" namespace="beast.base.core:beast.base.inference:beast.base.inference.parameter:beast.base.inference.operator:beast.base.inference.distribution:beast.base.evolution.alignment:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.evolution.operator:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.likelihood:beast.base.evolution.branchratemodel:beast.base.evolution.speciation:beast.base.evolution">
  <data id="alignment" name="alignment" spec="Alignment">$sequences</data>
  <run id="mcmc" spec="MCMC" chainLength="900">
    <state id="state">
      <tree id="Tree.t:1" spec="Tree" name="stateNode"><taxonset spec="TaxonSet" alignment="@alignment"/></tree>
$state
    </state>
    <init spec="RandomTree" initial="@Tree.t:1" taxa="@alignment" estimate="false">
      <populationModel spec="ConstantPopulation" popSize="10.0"/>
    </init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="YuleModel" birthDiffRate="0.2" tree="@Tree.t:1"/>
      <distribution id="likelihood" spec="CompoundDistribution">
$likelihoods
      </distribution>
    </distribution>
    <operator spec="ScaleOperator" tree="@Tree.t:1" weight="2"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@Tree.t:1" weight="4"/>
    <operator spec="Exchange" tree="@Tree.t:1" weight="4"/>
$operators
    <logger spec="Logger" fileName="STEM.log" logEvery="300" $logged
      <log idref="posterior"/><log idref="likelihood"/><log id="TreeHeight.t:1" spec="TreeStatLogger" tree="@Tree.t:1"/>
    </logger>
    <logger spec="Logger" fileName="STEM.trees" logEvery="300" mode="tree">
      <log spec="TreeWithMetaDataLogger" tree="@Tree.t:1" $trees/>
    </logger>
  </run>
</beast>
