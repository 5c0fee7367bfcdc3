<?xml version="1.0" standalone="yes"?>
<!-- HKY on a strict clock with dated tips, and a discrete trait with indicators. -->
<beast>
  <taxa id="taxa">$taxa</taxa>
  <alignment id="alignment" dataType="nucleotide">$sequences</alignment>
  <patterns id="patterns" from="1" strip="false"><alignment idref="alignment"/></patterns>
  <generalDataType id="regions">
    <state code="Coast"/><state code="Delta"/><state code="Hills"/><state code="Plains"/>
  </generalDataType>
  <attributePatterns id="region.pattern" attribute="region"><taxa idref="taxa"/><generalDataType idref="regions"/></attributePatterns>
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
  <strictClockBranchRates id="clock"><rate><parameter id="default.clock.rate" value="0.008"/></rate></strictClockBranchRates>
  <strictClockBranchRates id="region.clock"><rate><parameter id="region.clock.rate" value="0.1" lower="0.0"/></rate></strictClockBranchRates>
  <HKYModel id="hky">
    <frequencies><frequencyModel dataType="nucleotide"><frequencies><parameter value="0.3 0.2 0.22 0.28"/></frequencies></frequencyModel></frequencies>
    <kappa><parameter id="kappa" value="4.0" lower="0.0"/></kappa>
  </HKYModel>
  <siteModel id="siteModel"><substitutionModel><HKYModel idref="hky"/></substitutionModel></siteModel>
  <treeDataLikelihood id="default.treeLikelihood">
    <partition><patterns idref="patterns"/><siteModel idref="siteModel"/></partition>
    <treeModel idref="treeModel"/><strictClockBranchRates idref="clock"/>
  </treeDataLikelihood>
  <generalSubstitutionModel id="region.model" randomizeIndicator="false">
    <generalDataType idref="regions"/>
    <frequencies>
      <frequencyModel id="region.frequencyModel" normalize="true">
        <generalDataType idref="regions"/><frequencies><parameter id="region.frequencies" dimension="4"/></frequencies>
      </frequencyModel>
    </frequencies>
    <rates><parameter id="region.rates" dimension="$routes" value="1.0" lower="0.0"/></rates>
    <rateIndicator><parameter id="region.indicators" dimension="$routes" value="1.0"/></rateIndicator>
  </generalSubstitutionModel>
  <sumStatistic id="region.nonZeroRates" elementwise="true"><parameter idref="region.indicators"/></sumStatistic>
  <siteModel id="region.siteModel"><substitutionModel><generalSubstitutionModel idref="region.model"/></substitutionModel></siteModel>
  <$likelihood id="region.treeLikelihood" stateTagName="region" useUniformization="true">
    <attributePatterns idref="region.pattern"/><treeModel idref="treeModel"/><siteModel idref="region.siteModel"/>
    <generalSubstitutionModel idref="region.model"/><strictClockBranchRates idref="region.clock"/>
    $registers
  </$likelihood>
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="kappa"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="1"><parameter idref="constant.popSize"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="region.clock.rate"/></scaleOperator>
    <scaleOperator scaleFactor="0.75" weight="8"><parameter idref="region.rates"/></scaleOperator>
    <bitFlipOperator weight="8"><parameter idref="region.indicators"/></bitFlipOperator>
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="8"><parameter idref="inner"/></uniformOperator>
    <subtreeSlide size="1.0" gaussian="true" weight="4"><treeModel idref="treeModel"/></subtreeSlide>
    <narrowExchange weight="4"><treeModel idref="treeModel"/></narrowExchange>
  </operators>
  <mcmc id="mcmc" chainLength="$length" autoOptimize="true">
    <joint id="joint">
      <prior id="prior">
        <oneOnXPrior><parameter idref="constant.popSize"/></oneOnXPrior>
        <exponentialPrior mean="0.1" offset="0.0"><parameter idref="region.clock.rate"/></exponentialPrior>
        <gammaPrior shape="1.0" scale="1.0" offset="0.0"><parameter idref="region.rates"/></gammaPrior>
        <poissonPrior mean="$prior_mean" offset="$offset"><statistic idref="region.nonZeroRates"/></poissonPrior>
        <generalSubstitutionModel idref="region.model"/>
        <coalescentLikelihood idref="coalescent"/>
      </prior>
      <likelihood id="likelihood">
        <treeDataLikelihood idref="default.treeLikelihood"/><$likelihood idref="region.treeLikelihood"/>
      </likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="$every" fileName="$name.log">
      <joint idref="joint"/><likelihood idref="likelihood"/><parameter idref="treeModel.rootHeight"/>
      <parameter idref="kappa"/><parameter idref="region.clock.rate"/>
      <parameter idref="region.rates"/><parameter idref="region.indicators"/><sumStatistic idref="region.nonZeroRates"/>
      <treeDataLikelihood idref="default.treeLikelihood"/><$likelihood idref="region.treeLikelihood"/>
    </log>
    <logTree logEvery="$every" nexusFormat="true" fileName="$name.trees">
      <treeModel idref="treeModel"/>
      <trait name="region" tag="region"><$likelihood idref="region.treeLikelihood"/></trait>
    </logTree>
  </mcmc>
</beast>
