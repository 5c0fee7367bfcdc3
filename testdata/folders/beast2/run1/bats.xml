<?xml version="1.0" encoding="UTF-8"?>
<!-- GTR + gamma, strict clock, Yule tree. -->
<beast version="2.7" namespace="beast.base.core:beast.base.inference:beast.base.inference.parameter:beast.base.inference.operator:beast.base.inference.distribution:beast.base.evolution.alignment:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.evolution.operator:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.likelihood:beast.base.evolution.branchratemodel:beast.base.evolution.speciation:beast.base.evolution">
  <data id="alignment" dataType="nucleotide"><sequence taxon="taxon_01" value="------------AATGAAAATTTCACGCTTTCGTTAAGTTAAAGTGGAAGTAACCCAGTATACCCTTTAGGATTTGTCCAAGATGGAAAACAATCCAGTATTGGGAGCTTCCAATGGGAGGACTTAAATATAGTACCCCCTGTACATCAC"/>
<sequence taxon="taxon_02" value="CGGAGTGTAATAAACGAAAARYNCACGCTTTTTCTAAGTCCATGTGGAGGTAATTCAGTATAGCCATTAAGACTACTCCAAGATAGTAAACAATCCAGTATTGGGAGTTCCTAATGTGAGGACTAAGGTATAGTACCCTCTCTACACCAC"/>
<sequence taxon="taxon_03" value="CGGAGTGTAATAAACGAGAATTTCACGCATTCATTAAGTTGAAGTGGAGGTAACCCAGTATACCCTCTAAGATTTCTCCAAGATGGCAAACAATCCAGTATTGGGAGCTTCTAATGGGAGGACTAAGGTATATTACTCACTCTACATCAC"/>
<sequence taxon="taxon_04" value="CGGAGGGTAATAAACGAAAATTTCACGCTTTGGTTAAGTTAAAGTGGAGGTAACCCAGTATACCCTCTAAGATTTCTCCAACATGGTAAACAATCCAGTATTGGGACCTTCTAGTAGGAGGACTAAAGTATAATACTCTCTCTACATCAC"/>
<sequence taxon="taxon_05" value="CGGAGTGTAATAAGCGAAAATTTCACGCTTTCACCAAGTCCACGTGGAGGTAACCCAGTATACCCATTAAGACTGCTCCAAGATAGTAAACAACCCAGTATTGGGAGTTCCTAGTGCGAGGACTAAAGTATAGTACCCTCTCTACACCAC"/>
<sequence taxon="taxon_06" value="CGGAGGGAAATAAACGAAAATTTCACGCTTTCATTAAGTTAAAGTGGAGGTAACCCAGTCTGCCCTCTAAGATTTCTCCAAGATGGCGAACAATCCGGTATTGGGAGCTTCTAGTGGGAGGATTAAAGTATAATGCTCTCTCTACATCAC"/></data>
  <run id="mcmc" spec="MCMC" chainLength="25000">
    <state id="state">
      <stateNode id="tree" spec="Tree"><taxonset spec="TaxonSet" alignment="@alignment"/></stateNode>
      <stateNode id="birthRate" spec="RealParameter" value="1.0" lower="0.0" upper="100.0"/>
      <stateNode id="gammaShape" spec="RealParameter" value="1.0" lower="0.1"/>
      <stateNode id="rateAC" spec="RealParameter" value="1.0" lower="0.0"/>
      <stateNode id="rateAG" spec="RealParameter" value="1.0" lower="0.0"/>
      <stateNode id="rateAT" spec="RealParameter" value="1.0" lower="0.0"/>
      <stateNode id="rateCG" spec="RealParameter" value="1.0" lower="0.0"/>
      <stateNode id="rateGT" spec="RealParameter" value="1.0" lower="0.0"/>
      <stateNode id="freqParameter" spec="RealParameter" dimension="4" value="0.25" lower="0.0" upper="1.0"/>
    </state>
    <init spec="RandomTree" initial="@tree" taxa="@alignment" estimate="false">
      <populationModel spec="ConstantPopulation" popSize="1.0"/>
    </init>
    <distribution id="posterior" spec="CompoundDistribution">
      <distribution id="prior" spec="CompoundDistribution">
        <distribution spec="YuleModel" birthDiffRate="@birthRate" tree="@tree"/>
        <distribution spec="Prior" x="@gammaShape"><distr id="unit" spec="Exponential" mean="1.0"/></distribution>
        <distribution spec="Prior" x="@rateAC" distr="@unit"/>
        <distribution spec="Prior" x="@rateAG" distr="@unit"/>
        <distribution spec="Prior" x="@rateAT" distr="@unit"/>
        <distribution spec="Prior" x="@rateCG" distr="@unit"/>
        <distribution spec="Prior" x="@rateGT" distr="@unit"/>
      </distribution>
      <distribution id="likelihood" spec="CompoundDistribution">
        <distribution spec="TreeLikelihood" data="@alignment" tree="@tree" useAmbiguities="true">
          <siteModel spec="SiteModel" gammaCategoryCount="4" shape="@gammaShape">
            <substModel spec="GTR" rateAC="@rateAC" rateAG="@rateAG" rateAT="@rateAT" rateCG="@rateCG" rateGT="@rateGT">
              <rateCT spec="RealParameter" value="1.0" estimate="false"/>
              <frequencies spec="Frequencies" frequencies="@freqParameter"/>
            </substModel>
          </siteModel>
          <branchRateModel spec="StrictClockModel">
            <clock.rate id="clockRate" spec="RealParameter" value="0.1" estimate="false"/>
          </branchRateModel>
        </distribution>
      </distribution>
    </distribution>
    <operator spec="ScaleOperator" parameter="@birthRate" weight="1"/>
    <operator spec="ScaleOperator" parameter="@gammaShape" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateAC" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateAG" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateAT" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateCG" weight="1"/>
    <operator spec="ScaleOperator" parameter="@rateGT" weight="1"/>
    <operator spec="DeltaExchangeOperator" parameter="@freqParameter" delta="0.02" weight="2"/>
    <operator spec="ScaleOperator" tree="@tree" weight="2"/>
    <operator spec="ScaleOperator" tree="@tree" rootOnly="true" weight="2"/>
    <operator spec="beast.base.evolution.operator.Uniform" tree="@tree" weight="8"/>
    <operator spec="SubtreeSlide" tree="@tree" weight="5"/>
    <operator spec="Exchange" tree="@tree" weight="5"/>
    <logger spec="Logger" fileName="bats.log" logEvery="500">
      <log idref="posterior"/><log idref="likelihood"/><log idref="prior"/>
      <log id="Tree" spec="TreeStatLogger" tree="@tree"/>
      <log idref="birthRate"/><log idref="clockRate"/><log idref="gammaShape"/>
      <log idref="rateAC"/><log idref="rateAG"/><log idref="rateAT"/><log idref="rateCG"/><log idref="rateGT"/>
      <log idref="freqParameter"/>
    </logger>
    <logger spec="Logger" fileName="bats.trees" logEvery="1000" mode="tree"><log idref="tree"/></logger>
  </run>
</beast>
