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
      <parameter id="kappa1.s:1" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
      <parameter id="kappa2.s:1" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
      <parameter id="mutationRate.s:1" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
      <parameter id="mutationRate.s:2" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
      <parameter id="rateAG.s:2" spec="RealParameter" name="stateNode" lower="0.0">1.0</parameter>
    </state>
    <init spec="RandomTree" initial="@Tree.t:1" taxa="@alignment" estimate="false">
      <populationModel spec="ConstantPopulation" popSize="10.0"/>
    </init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="YuleModel" birthDiffRate="0.2" tree="@Tree.t:1"/>
      <distribution id="likelihood" spec="CompoundDistribution">
        <distribution id="treeLikelihood.1" spec="ThreadedTreeLikelihood" tree="@Tree.t:1">
          <data id="1" spec="FilteredAlignment" filter="1::3,2-150\3" data="@alignment"/>
          <siteModel spec="SiteModel" mutationRate="@mutationRate.s:1">
            <parameter id="gammaShape.s:1" spec="RealParameter" estimate="false" name="shape">1.0</parameter>
            <substModel spec="TN93" kappa1="@kappa1.s:1" kappa2="@kappa2.s:1"><frequencies spec="Frequencies" data="@1"/></substModel>
          </siteModel>
          <branchRateModel id="clock" spec="StrictClockModel">
            <parameter id="clockRate.c:1" spec="RealParameter" estimate="false" name="clock.rate">0.02</parameter>
          </branchRateModel>
        </distribution>
        <distribution id="treeLikelihood.2" spec="TreeLikelihood" tree="@Tree.t:1" branchRateModel="@clock" useAmbiguities="true">
          <data id="2" spec="FilteredAlignment" filter="3::3"><data idref="alignment"/></data>
          <siteModel spec="SiteModel" mutationRate="@mutationRate.s:2" gammaCategoryCount="5" shape="0.6">
            <substModel spec="GTR" rateAC="0.5" rateAG="@rateAG.s:2" rateAT="0.7" rateCG="0.3" rateCT="1.0" rateGT="0.4">
              <frequencies spec="Frequencies" data="@2" estimate="false"/>
            </substModel>
          </siteModel>
        </distribution>
      </distribution>
    </distribution>
    <operator spec="ScaleOperator" tree="@Tree.t:1" weight="2"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@Tree.t:1" weight="4"/>
    <operator spec="Exchange" tree="@Tree.t:1" weight="4"/>
    <operator spec="ScaleOperator" parameter="@kappa1.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@kappa2.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@mutationRate.s:1" weight="1"/>
    <operator spec="ScaleOperator" parameter="@mutationRate.s:2" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateAG.s:2" weight="1"/>
    <logger spec="Logger" fileName="beast2_parts.log" logEvery="300" sanitiseHeaders="true">
      <log idref="kappa1.s:1"/><log idref="kappa2.s:1"/><log idref="mutationRate.s:1"/><log idref="mutationRate.s:2"/><log idref="rateAG.s:2"/><log idref="treeLikelihood.1"/><log idref="treeLikelihood.2"/>
      <log idref="posterior"/><log idref="likelihood"/><log id="TreeHeight.t:1" spec="TreeStatLogger" tree="@Tree.t:1"/>
    </logger>
    <logger spec="Logger" fileName="beast2_parts.trees" logEvery="300" mode="tree">
      <log spec="TreeWithMetaDataLogger" tree="@Tree.t:1" />
    </logger>
  </run>
</beast>
