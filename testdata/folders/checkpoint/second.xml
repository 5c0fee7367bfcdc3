<?xml version="1.0" standalone="yes"?>
<!-- HKY + gamma, uncorrelated lognormal clock, constant-size coalescent. -->
<beast>
  <taxa id="taxa"><taxon id="taxon_01"/>
<taxon id="taxon_02"/>
<taxon id="taxon_03"/>
<taxon id="taxon_04"/>
<taxon id="taxon_05"/>
<taxon id="taxon_06"/></taxa>
  <alignment id="alignment" dataType="nucleotide"><sequence><taxon idref="taxon_01"/>------------AATGAAAATTTCACGCTTTCGTTAAGTTAAAGTGGAAGTAACCCAGTATACCCTTTAGGATTTGTCCAAGATGGAAAACAATCCAGTATTGGGAGCTTCCAATGGGAGGACTTAAATATAGTACCCCCTGTACATCAC</sequence>
<sequence><taxon idref="taxon_02"/>CGGAGTGTAATAAACGAAAARYNCACGCTTTTTCTAAGTCCATGTGGAGGTAATTCAGTATAGCCATTAAGACTACTCCAAGATAGTAAACAATCCAGTATTGGGAGTTCCTAATGTGAGGACTAAGGTATAGTACCCTCTCTACACCAC</sequence>
<sequence><taxon idref="taxon_03"/>CGGAGTGTAATAAACGAGAATTTCACGCATTCATTAAGTTGAAGTGGAGGTAACCCAGTATACCCTCTAAGATTTCTCCAAGATGGCAAACAATCCAGTATTGGGAGCTTCTAATGGGAGGACTAAGGTATATTACTCACTCTACATCAC</sequence>
<sequence><taxon idref="taxon_04"/>CGGAGGGTAATAAACGAAAATTTCACGCTTTGGTTAAGTTAAAGTGGAGGTAACCCAGTATACCCTCTAAGATTTCTCCAACATGGTAAACAATCCAGTATTGGGACCTTCTAGTAGGAGGACTAAAGTATAATACTCTCTCTACATCAC</sequence>
<sequence><taxon idref="taxon_05"/>CGGAGTGTAATAAGCGAAAATTTCACGCTTTCACCAAGTCCACGTGGAGGTAACCCAGTATACCCATTAAGACTGCTCCAAGATAGTAAACAACCCAGTATTGGGAGTTCCTAGTGCGAGGACTAAAGTATAGTACCCTCTCTACACCAC</sequence>
<sequence><taxon idref="taxon_06"/>CGGAGGGAAATAAACGAAAATTTCACGCTTTCATTAAGTTAAAGTGGAGGTAACCCAGTCTGCCCTCTAAGATTTCTCCAAGATGGCGAACAATCCGGTATTGGGAGCTTCTAGTGGGAGGATTAAAGTATAATGCTCTCTCTACATCAC</sequence></alignment>
  <patterns id="patterns" from="1" strip="false"><alignment idref="alignment"/></patterns>
  <constantSize id="constant" units="substitutions">
    <populationSize><parameter id="constant.popSize" value="1.0" lower="0.0"/></populationSize>
  </constantSize>
  <coalescentSimulator id="start"><taxa idref="taxa"/><constantSize idref="constant"/></coalescentSimulator>
  <treeModel id="treeModel">
    <coalescentTree idref="start"/>
    <rootHeight><parameter id="treeModel.rootHeight"/></rootHeight>
    <nodeHeights internalNodes="true"><parameter id="inner"/></nodeHeights>
  </treeModel>
  <coalescentLikelihood id="coalescent">
    <model><constantSize idref="constant"/></model>
    <populationTree><treeModel idref="treeModel"/></populationTree>
  </coalescentLikelihood>
  <discretizedBranchRates id="branchRates">
    <treeModel idref="treeModel"/>
    <distribution>
      <logNormalDistributionModel meanInRealSpace="true">
        <mean><parameter id="ucld.mean" value="0.1" lower="0.0"/></mean>
        <stdev><parameter id="ucld.stdev" value="0.3" lower="0.0"/></stdev>
      </logNormalDistributionModel>
    </distribution>
    <rateCategories><parameter id="categories"/></rateCategories>
  </discretizedBranchRates>
  <hkyModel id="hky">
    <frequencies>
      <frequencyModel dataType="nucleotide">
        <frequencies><parameter id="frequencies" value="0.25 0.25 0.25 0.25"/></frequencies>
      </frequencyModel>
    </frequencies>
    <kappa><parameter id="kappa" value="2.0" lower="0.0"/></kappa>
  </hkyModel>
  <siteModel id="siteModel">
    <substitutionModel><hkyModel idref="hky"/></substitutionModel>
    <gammaShape gammaCategories="4"><parameter id="alpha" value="0.5" lower="0.0"/></gammaShape>
  </siteModel>
  <treeLikelihood id="treeLikelihood" useAmbiguities="true">
    <patterns idref="patterns"/><treeModel idref="treeModel"/><siteModel idref="siteModel"/>
    <discretizedBranchRates idref="branchRates"/>
  </treeLikelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="alpha"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="ucld.stdev"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="constant.popSize"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <deltaExchange delta="0.02" weight="2"><parameter idref="frequencies"/></deltaExchange>
    <uniformIntegerOperator weight="4"><parameter idref="categories"/></uniformIntegerOperator>
    <uniformOperator weight="8"><parameter idref="inner"/></uniformOperator>
    <subtreeSlide size="0.2" gaussian="true" weight="5"><treeModel idref="treeModel"/></subtreeSlide>
    <narrowExchange weight="5"><treeModel idref="treeModel"/></narrowExchange>
  </operators>
  <mcmc id="mcmc" chainLength="50000" autoOptimize="true">
    <joint id="joint">
      <prior id="prior">
        <logNormalPrior mu="1.0" sigma="1.25" offset="0.0"><parameter idref="kappa"/></logNormalPrior>
        <exponentialPrior mean="0.5" offset="0.0"><parameter idref="alpha"/></exponentialPrior>
        <exponentialPrior mean="0.3" offset="0.0"><parameter idref="ucld.stdev"/></exponentialPrior>
        <oneOnXPrior><parameter idref="constant.popSize"/></oneOnXPrior>
        <coalescentLikelihood idref="coalescent"/>
      </prior>
      <likelihood id="likelihood"><treeLikelihood idref="treeLikelihood"/></likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="500" fileName="second.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/><parameter idref="constant.popSize"/>
      <parameter idref="kappa"/><parameter idref="frequencies"/><parameter idref="alpha"/>
      <parameter idref="ucld.mean"/><parameter idref="ucld.stdev"/>
    </log>
    <logTree logEvery="1000" nexusFormat="true" fileName="second.trees" sortTranslationTable="true">
      <treeModel idref="treeModel"/>
      <trait name="rate" tag="rate"><discretizedBranchRates idref="branchRates"/></trait>
      <joint idref="joint"/>
    </logTree>
  </mcmc>
</beast>
