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
  <mergePatterns id="CP1+2.patterns">
    <patterns from="1" every="3" strip="false"><alignment idref="alignment"/></patterns>
    <patterns from="2" every="3" strip="false"><alignment idref="alignment"/></patterns>
  </mergePatterns>
  <patterns id="CP3.patterns" from="3" every="3" strip="false"><alignment idref="alignment"/></patterns>
  <HKYModel id="CP1+2.hky"><frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="CP1+2.frequencies" value="0.25 0.25 0.25 0.25" lower="0.0"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="CP1+2.kappa" value="2.0" lower="0.0"/></kappa>
  </HKYModel>
  <siteModel id="CP1+2.siteModel">
    <substitutionModel><HKYModel idref="CP1+2.hky"/></substitutionModel><relativeRate weight="1.5"><parameter id="CP1+2.nu" value="0.6" lower="0.0"/></relativeRate>
    <gammaShape gammaCategories="4"><parameter id="CP1+2.alpha" value="0.5" lower="0.0"/></gammaShape>
  </siteModel>
  <HKYModel id="CP3.hky"><frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="CP3.frequencies" value="0.25 0.25 0.25 0.25" lower="0.0"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="CP3.kappa" value="2.0" lower="0.0"/></kappa>
  </HKYModel>
  <siteModel id="CP3.siteModel">
    <substitutionModel><HKYModel idref="CP3.hky"/></substitutionModel><relativeRate weight="3.0"><parameter id="CP3.nu" value="0.4" lower="0.0"/></relativeRate>
    <gammaShape gammaCategories="4"><parameter id="CP3.alpha" value="0.5" lower="0.0"/></gammaShape>
  </siteModel>
  <statistic id="CP1+2.mu" name="mu"><siteModel idref="CP1+2.siteModel"/></statistic>
  <statistic id="CP3.mu" name="mu"><siteModel idref="CP3.siteModel"/></statistic>
  <compoundParameter id="allNus"><parameter idref="CP1+2.nu"/><parameter idref="CP3.nu"/></compoundParameter>
  <discretizedBranchRates id="clock">
    <treeModel idref="treeModel"/>
    <distribution><logNormalDistributionModel meanInRealSpace="true">
      <mean><parameter id="ucld.mean" value="0.02" lower="0.0"/></mean><stdev><parameter id="ucld.stdev" value="0.5" lower="0.0"/></stdev>
    </logNormalDistributionModel></distribution>
    <rateCategories><parameter id="categories"/></rateCategories>
  </discretizedBranchRates>
  <treeDataLikelihood id="treeLikelihood" useAmbiguities="false">
    <partition><patterns idref="CP1+2.patterns"/><siteModel idref="CP1+2.siteModel"/></partition>
    <partition><patterns idref="CP3.patterns"/><siteModel idref="CP3.siteModel"/></partition>
    <treeModel idref="treeModel"/><discretizedBranchRates idref="clock"/>
  </treeDataLikelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="4"><parameter idref="inner"/></uniformOperator>
    <narrowExchange weight="4"><treeModel idref="treeModel"/></narrowExchange>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="CP1+2.kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="CP1+2.alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="CP3.kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="CP3.alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="ucld.stdev"/></scaleOperator>
    <deltaExchange delta="0.02" weight="1"><parameter idref="allNus"/></deltaExchange>
    <deltaExchange delta="0.02" weight="1"><parameter idref="CP3.frequencies"/></deltaExchange>
  </operators>
  <mcmc id="mcmc" chainLength="900" autoOptimize="true">
    <joint id="joint">
      <prior id="prior"><coalescentLikelihood idref="coalescent"/></prior>
      <likelihood id="likelihood"><treeDataLikelihood idref="treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="300" fileName="beast1_codons.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/>
      <parameter idref="CP1+2.kappa"/><parameter idref="CP1+2.alpha"/><parameter idref="CP3.kappa"/><parameter idref="CP3.alpha"/>
      <parameter idref="CP1+2.frequencies"/><parameter idref="CP3.frequencies"/><parameter idref="ucld.mean"/><parameter idref="ucld.stdev"/>
      <compoundParameter idref="allNus"/><statistic idref="CP1+2.mu"/><statistic idref="CP3.mu"/>
    </log>
    <logTree logEvery="300" nexusFormat="true" fileName="beast1_codons.trees" ><treeModel idref="treeModel"/><trait name="rate" tag="rate"><discretizedBranchRates idref="clock"/></trait></logTree>
  </mcmc>
</beast>
