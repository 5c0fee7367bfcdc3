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
  <TN93Model id="tn93"><frequencies><frequencyModel dataType="nucleotide"><alignment idref="alignment"/><frequencies><parameter id="frequencies" dimension="4"/></frequencies></frequencyModel></frequencies>
    <kappa1><parameter id="kappa1" value="2.0" lower="0.0"/></kappa1><kappa2><parameter id="kappa2" value="4.0" lower="0.0"/></kappa2>
  </TN93Model>
  <siteModel id="siteModel">
    <substitutionModel><TN93Model idref="tn93"/></substitutionModel>
    <gammaShape gammaCategories="6"><parameter id="alpha" value="0.5" lower="0.0"/></gammaShape>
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
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="kappa1"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="kappa2"/></scaleOperator>
  </operators>
  <mcmc id="mcmc" chainLength="900" autoOptimize="true">
    <joint id="joint">
      <prior id="prior"><coalescentLikelihood idref="coalescent"/></prior>
      <likelihood id="likelihood"><treeDataLikelihood idref="treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="300" fileName="beast1_fixed.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/>
      <parameter idref="kappa1"/><parameter idref="kappa2"/><parameter idref="alpha"/>
    </log>
    <logTree logEvery="300" nexusFormat="true" fileName="beast1_fixed.trees" ><treeModel idref="treeModel"/></logTree>
  </mcmc>
</beast>
