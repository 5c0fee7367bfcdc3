[LEGEND: The file contains statistics on the Steppingstone Sampling.]
[ID: 1745874969]
[   Step                --  Index of the step ]
[   Power               --  At each step we sample from the distribution with density (Likelihood^Power)*Prior ]
[   runX                --  Contribution to the marginal log likelihood of run X, i.e. marginal log likelihood for run X is the sum across all steps in column runX.   ]
[   aSplitX             --  Average standard deviation of split frequencies of tree X. -2.0 is printed if no diagnostics was requested. -1.0 is printed if there were no splits with frequency above minimum.]
Step	Power	run1	aSplit0
  1	0.5724	-220.967843	-2.0
  2	0.2789	-154.546888	-2.0
  3	0.1012	-95.672244	-2.0
  4	0.0179	-48.725091	-2.0
  5	0.0000	-12.416581	-2.0
