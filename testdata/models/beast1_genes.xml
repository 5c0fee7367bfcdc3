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
  <patterns id="12.patterns" from="1" to="80" strip="false"><alignment idref="alignment"/></patterns>
  <patterns id="16.patterns" from="81" to="150" strip="false"><alignment idref="alignment"/></patterns>
  <HKYModel id="12.hky"><frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="12.frequencies" value="0.25 0.25 0.25 0.25" lower="0.0"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="12.kappa" value="2.0" lower="0.0"/></kappa>
  </HKYModel>
  <siteModel id="12.siteModel">
    <substitutionModel><HKYModel idref="12.hky"/></substitutionModel>
    <gammaShape gammaCategories="4"><parameter id="12.alpha" value="0.5" lower="0.0"/></gammaShape>
  </siteModel>
  <HKYModel id="16.hky"><frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter id="16.frequencies" value="0.25 0.25 0.25 0.25" lower="0.0"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="16.kappa" value="2.0" lower="0.0"/></kappa>
  </HKYModel>
  <siteModel id="16.siteModel">
    <substitutionModel><HKYModel idref="16.hky"/></substitutionModel>
    <gammaShape gammaCategories="4"><parameter id="16.alpha" value="0.5" lower="0.0"/></gammaShape>
  </siteModel>
  <discretizedBranchRates id="12.clock">
    <treeModel idref="treeModel"/>
    <distribution><logNormalDistributionModel meanInRealSpace="true">
      <mean><parameter id="12.ucld.mean" value="0.02" lower="0.0"/></mean><stdev><parameter id="12.ucld.stdev" value="0.5" lower="0.0"/></stdev>
    </logNormalDistributionModel></distribution>
    <rateCategories><parameter id="12.categories"/></rateCategories>
  </discretizedBranchRates>
  <discretizedBranchRates id="16.clock">
    <treeModel idref="treeModel"/>
    <distribution><logNormalDistributionModel meanInRealSpace="true">
      <mean><parameter id="16.ucld.mean" value="0.02" lower="0.0"/></mean><stdev><parameter id="16.ucld.stdev" value="0.5" lower="0.0"/></stdev>
    </logNormalDistributionModel></distribution>
    <rateCategories><parameter id="16.categories"/></rateCategories>
  </discretizedBranchRates>
  <treeDataLikelihood id="12.treeLikelihood" useAmbiguities="true">
    <partition><patterns idref="12.patterns"/><siteModel idref="12.siteModel"/></partition>
    <treeModel idref="treeModel"/><discretizedBranchRates idref="12.clock"/>
  </treeDataLikelihood>
  <treeDataLikelihood id="16.treeLikelihood" useAmbiguities="true">
    <partition><patterns idref="16.patterns"/><siteModel idref="16.siteModel"/></partition>
    <treeModel idref="treeModel"/><discretizedBranchRates idref="16.clock"/>
  </treeDataLikelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="4"><parameter idref="inner"/></uniformOperator>
    <narrowExchange weight="4"><treeModel idref="treeModel"/></narrowExchange>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="12.kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="12.alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="12.ucld.stdev"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="16.kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="16.alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="16.ucld.stdev"/></scaleOperator>
    <deltaExchange delta="0.02" weight="1"><parameter idref="12.frequencies"/></deltaExchange>
  </operators>
  <mcmc id="mcmc" chainLength="900" autoOptimize="true">
    <joint id="joint">
      <prior id="prior"><coalescentLikelihood idref="coalescent"/></prior>
      <likelihood id="likelihood"><treeDataLikelihood idref="12.treeLikelihood"/><treeDataLikelihood idref="16.treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="300" fileName="beast1_genes.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/>
      <parameter idref="12.kappa"/><parameter idref="12.alpha"/><parameter idref="12.ucld.stdev"/><parameter idref="16.kappa"/><parameter idref="16.alpha"/><parameter idref="16.ucld.stdev"/>
      <parameter idref="12.frequencies"/><parameter idref="16.frequencies"/>
      <treeDataLikelihood idref="12.treeLikelihood"/><treeDataLikelihood idref="16.treeLikelihood"/>
    </log>
    <logTree logEvery="300" nexusFormat="true" fileName="beast1_genes.trees" ><treeModel idref="treeModel"/>
      <trait name="rate" tag="12.rate"><discretizedBranchRates idref="12.clock"/></trait>
      <trait name="rate" tag="16.rate"><discretizedBranchRates idref="16.clock"/></trait></logTree>
  </mcmc>
</beast>
