<?xml version="1.0" standalone="yes"?>
<beast>
  <taxa id="taxa">$taxa</taxa>
  <alignment id="alignment" dataType="nucleotide">$sequences</alignment>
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
$model
  <operators id="operators">
    <scaleOperator scaleFactor="0.75" weight="2"><parameter idref="treeModel.rootHeight"/></scaleOperator>
    <uniformOperator weight="4"><parameter idref="inner"/></uniformOperator>
    <narrowExchange weight="4"><treeModel idref="treeModel"/></narrowExchange>
$operators
  </operators>
  <mcmc id="mcmc" chainLength="900" autoOptimize="true">
    <joint id="joint">
      <prior id="prior"><coalescentLikelihood idref="coalescent"/></prior>
      <likelihood id="likelihood">$likelihoods</likelihood>
    </joint>
    <operators idref="operators"/>
    <log logEvery="300" fileName="STEM.log">
      <joint idref="joint"/><prior idref="prior"/><likelihood idref="likelihood"/>
      <parameter idref="treeModel.rootHeight"/>
$logged
    </log>
    <logTree logEvery="300" nexusFormat="true" fileName="STEM.trees" $trees</logTree>
  </mcmc>
</beast>
