<?xml version="1.0" encoding="UTF-8"?>
<beast version="2.7" namespace="beast.base.core:beast.base.inference:beast.base.inference.parameter:beast.base.inference.operator:beast.base.inference.distribution:beast.base.evolution.alignment:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.evolution.operator:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.likelihood:beast.base.evolution.branchratemodel:beast.base.evolution.speciation:beast.base.evolution">
  <data id="alignment" name="alignment" spec="Alignment"><sequence taxon="taxon_01" value="------------AGTGAGAATTTCACGCTTTCGCCAAGTTGAAGTGCAAATAACCTAGTATACCCTTTAGGATTTTTCCAAAATGGAAAACAATCCAGTATTGGGAGCTCCAACTGCGAGGACTTAAATATGATACCCCCTGTACATCAC"/>
<sequence taxon="taxon_02" value="CGGAATGTAATAAACGACAARYNCACGCTTTTTCTAAGTCCATGTGGAGTTGATCAAGTATAGCCATCAAGACTACTCCAGGATAGTAAACAATCCAGGATTGGGAGGTCCCACTGGGCGGACCAAGGTATCGTACACTCTCTACACCAC"/>
<sequence taxon="taxon_03" value="CGGAGTGCAATAAGCGGGAATTTTACGCATTCACTAAGTTGAAGTGGAGGTAGCCCAGTATACCCTCTAAGATTTCTCCAACATGGCAAACAATCCAGTATTGGGAGCTTCTGATGCGAGGACTAATGTATGTGACTCACTCTACATCAC"/>
<sequence taxon="taxon_04" value="CGGAGGGTGATAAACGAAAATTTCACGCGTTTTTTAAGTTAAAGTGTACGTAACCCAGTATACCCTCTAAGACTTCTCCAAAATGGTAGACAATCCAGTATTGGGAACTGCTGGCACGAAGACTAAAGTATGATACCCTCTCTACATCAC"/>
<sequence taxon="taxon_05" value="CGGAATGTAATAAGCGAAAATTTCACGCTTTCACCGAGTCGAGGTGGAGGTAATCCAGTATAACCATTAAGACTTCTCCAGGATAGTAAACAACCCAGGATTGGGAGTTCCTACTGCGCGGACCAAAGTATCGTACACTCTCTACACCAC"/>
<sequence taxon="taxon_06" value="CGGAGGGAGATAAACGAAAATTTCACGCCTTCGCTAAGTTGAAGTGGAGGTAACTCAGTGTGCCCTCTAAGAGTTCTCCAAGATGGCGGACAATCCGGTCTTGGAAGCTTCCGGTGTGAAGATTAAAGTATGATGCCCTCTCTACATCAC"/></data>
  <run id="mcmc" spec="MCMC" chainLength="900">
    <state id="state">
      <tree id="Tree.t:1" spec="Tree" name="stateNode"><taxonset spec="TaxonSet" alignment="@alignment"/></tree>
      <parameter id="kappa.s:1" spec="RealParameter" name="stateNode" lower="0.0">2.0</parameter>
      <parameter id="gammaShape.s:1" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
      <parameter id="proportionInvariant.s:1" spec="RealParameter" name="stateNode" lower="0.0" upper="1.0">0.2</parameter>
      <parameter id="freqParameter.s:1" spec="RealParameter" name="stateNode" lower="0.0" dimension="4">0.25</parameter>
      <parameter id="ucldStdev.c:1" spec="RealParameter" name="stateNode" lower="0.0">0.5</parameter>
      <stateNode id="rateCategories.c:1" spec="IntegerParameter" dimension="10">1</stateNode>
    </state>
    <init spec="RandomTree" initial="@Tree.t:1" taxa="@alignment" estimate="false">
      <populationModel spec="ConstantPopulation" popSize="10.0"/>
    </init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="YuleModel" birthDiffRate="0.2" tree="@Tree.t:1"/>
      <distribution id="likelihood" spec="CompoundDistribution">
        <distribution id="treeLikelihood.1" spec="ThreadedTreeLikelihood" data="@alignment" tree="@Tree.t:1">
          <siteModel spec="SiteModel" gammaCategoryCount="4" shape="@gammaShape.s:1" proportionInvariant="@proportionInvariant.s:1">
            <substModel spec="HKY" kappa="@kappa.s:1"><frequencies spec="Frequencies" frequencies="@freqParameter.s:1"/></substModel>
          </siteModel>
          <branchRateModel id="clock" spec="UCRelaxedClockModel" rateCategories="@rateCategories.c:1" tree="@Tree.t:1">
            <distr spec="LogNormalDistributionModel" S="@ucldStdev.c:1" M="1.0" meanInRealSpace="true"/>
            <parameter id="ucldMean.c:1" spec="RealParameter" estimate="false" name="clock.rate">0.02</parameter>
          </branchRateModel>
        </distribution>
      </distribution>
    </distribution>
    <operator spec="ScaleOperator" tree="@Tree.t:1" weight="2"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@Tree.t:1" weight="4"/>
    <operator spec="Exchange" tree="@Tree.t:1" weight="4"/>
    <operator spec="ScaleOperator" parameter="@kappa.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@gammaShape.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@proportionInvariant.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@ucldStdev.c:1" weight="1"/>
    <operator spec="DeltaExchangeOperator" delta="0.02" weight="1"><parameter idref="freqParameter.s:1"/></operator>
    <logger spec="Logger" fileName="beast2_relaxed.log" logEvery="300" >
      <log idref="kappa.s:1"/><log idref="gammaShape.s:1"/><log idref="proportionInvariant.s:1"/><log idref="freqParameter.s:1"/><log idref="ucldStdev.c:1"/>
      <log idref="posterior"/><log idref="likelihood"/><log id="TreeHeight.t:1" spec="TreeStatLogger" tree="@Tree.t:1"/>
    </logger>
    <logger spec="Logger" fileName="beast2_relaxed.trees" logEvery="300" mode="tree">
      <log spec="TreeWithMetaDataLogger" tree="@Tree.t:1" branchratemodel="@clock"/>
    </logger>
  </run>
</beast>
