<?xml version="1.0" standalone="yes"?>
<beast>
  <taxa id="taxa"><taxon id="taxon_01"/>
<taxon id="taxon_02"/>
<taxon id="taxon_03"/>
<taxon id="taxon_04"/>
<taxon id="taxon_05"/>
<taxon id="taxon_06"/></taxa>
  <alignment id="alignment" dataType="nucleotide"><sequence><taxon idref="taxon_01"/>------------AGTGAGAATTTCACGCTTTCGCCAAGTTGAAGTGCAAATAACCTAGTATACCCTTTAGGATTTTTCCAAAATGGAAAACAATCCAGTATTGGGAGCTCCAACTGCGAGGACTTAAATATGATACCCCCTGTACATCAC</sequence>
<sequence><taxon idref="taxon_02"/>CGGAATGTAATAAACGACAARYNCACGCTTTTTCTAAGTCCATGTGGAGTTGATCAAGTATAGCCATCAAGACTACTCCAGGATAGTAAACAATCCAGGATTGGGAGGTCCCACTGGGCGGACCAAGGTATCGTACACTCTCTACACCAC</sequence>
<sequence><taxon idref="taxon_03"/>CGGAGTGCAATAAGCGGGAATTTTACGCATTCACTAAGTTGAAGTGGAGGTAGCCCAGTATACCCTCTAAGATTTCTCCAACATGGCAAACAATCCAGTATTGGGAGCTTCTGATGCGAGGACTAATGTATGTGACTCACTCTACATCAC</sequence>
<sequence><taxon idref="taxon_04"/>CGGAGGGTGATAAACGAAAATTTCACGCGTTTTTTAAGTTAAAGTGTACGTAACCCAGTATACCCTCTAAGACTTCTCCAAAATGGTAGACAATCCAGTATTGGGAACTGCTGGCACGAAGACTAAAGTATGATACCCTCTCTACATCAC</sequence>
<sequence><taxon idref="taxon_05"/>CGGAATGTAATAAGCGAAAATTTCACGCTTTCACCGAGTCGAGGTGGAGGTAATCCAGTATAACCATTAAGACTTCTCCAGGATAGTAAACAACCCAGGATTGGGAGTTCCTACTGCGCGGACCAAAGTATCGTACACTCTCTACACCAC</sequence>
<sequence><taxon idref="taxon_06"/>CGGAGGGAGATAAACGAAAATTTCACGCCTTCGCTAAGTTGAAGTGGAGGTAACTCAGTGTGCCCTCTAAGAGTTCTCCAAGATGGCGGACAATCCGGTCTTGGAAGCTTCCGGTGTGAAGATTAAAGTATGATGCCCTCTCTACATCAC</sequence></alignment>
  <constantSize id="constant" units="years">
    <populationSize><parameter id="constant.popSize" value="10.0" lower="0.0"/></populationSize>
  </constantSize>
  <coalescentSimulator id="start"><taxa idref="taxa"/><constantSize idref="constant"/></coalescentSimulator>
  <treeModel id="treeModel">
    <coalescentTree idref="start"/>
    <rootHeight><parameter id="treeModel.rootHeight"/></rootHeight>
    <nodeHeights internalNodes="true"><parameter id="inner"/></nodeHeights>
  </treeModel>
  <coalescentLikelihood id="coalescent">
    <model><constantSize idref="constant"/></model><populationTree><treeModel idref="treeModel"/></populationTree>
  </coalescentLikelihood>
  <patterns id="patterns" from="1" strip="false"><alignment idref="alignment"/></patterns>
  <gtrModel id="gtr"><frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="frequencies" value="0.25 0.25 0.25 0.25" lower="0.0"/></frequencies></frequencyModel></frequencies>
    <rates><parameter id="gtr.rates" value="1.0" lower="0.0" dimension="6"/></rates>
  </gtrModel>
  <siteModel id="siteModel">
    <substitutionModel><gtrModel idref="gtr"/></substitutionModel>
    <gammaShape gammaCategories="4"><parameter id="alpha" value="0.5" lower="0.0"/></gammaShape>
    <proportionInvariant><parameter id="pInv" value="0.3" lower="0.0" upper="1.0"/></proportionInvariant>
  </siteModel>
  <strictClockBranchRates id="clock"><rate><parameter id="clock.rate" value="0.02" lower="0.0"/></rate></strictClockBranchRates>
  <treeDataLikelihood id="treeLikelihood" useAmbiguities="false">
    <partition><patterns idref="patterns"/><siteModel idref="siteModel"/></partition>
    <treeModel idref="treeModel"/><strictClockBranchRates idref="clock"/>
  </treeDataLikelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="4"><parameter idref="inner"/></uniformOperator>
    <narrowExchange weight="4"><treeModel idref="treeModel"/></narrowExchange>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="alpha"/></scaleOperator>
    <uniformOperator weight="1"><parameter idref="pInv"/></uniformOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="clock.rate"/></scaleOperator>
    <deltaExchange delta="0.02" weight="1"><parameter idref="frequencies"/></deltaExchange>
    <deltaExchange delta="0.02" weight="1"><parameter idref="gtr.rates"/></deltaExchange>
  </operators>
  <mcmc id="mcmc" chainLength="900" autoOptimize="true">
    <joint id="joint">
      <prior id="prior"><coalescentLikelihood idref="coalescent"/></prior>
      <likelihood id="likelihood"><treeDataLikelihood idref="treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="300" fileName="beast1_subst.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/>
      <parameter idref="gtr.rates"/><parameter idref="frequencies"/><parameter idref="alpha"/><parameter idref="pInv"/><parameter idref="clock.rate"/>
    </log>
    <logTree logEvery="300" nexusFormat="true" fileName="beast1_subst.trees" branchLengths="substitutions"><treeModel idref="treeModel"/><strictClockBranchRates idref="clock"/></logTree>
  </mcmc>
</beast>
