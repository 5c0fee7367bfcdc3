#NEXUS
[ID: 8197868400]
[Param: tree]
begin trees;
   translate
       1 taxon_01,
       2 taxon_02,
       3 taxon_03,
       4 taxon_04,
       5 taxon_05,
       6 taxon_06;
   tree gen.0 [&E CppEvents] [&E CppEvents] = [&R] [&clockrate=1.000000e-01] ((5:7.500000e-02[&E CppEvents 0][&B CppEvents 7.500000e-02],4:7.500000e-02[&E CppEvents 0][&B CppEvents 7.500000e-02]):7.500000e-02[&E CppEvents 0][&B CppEvents 7.500000e-02],((6:5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02],3:5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02]):5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02],(1:5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02],2:5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02]):5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02]):5.000000e-02[&E CppEvents 0][&B CppEvents 5.000000e-02]);
   tree gen.300 [&E CppEvents] [&E CppEvents] = [&R] [&clockrate=1.000000e-01] (((3:1.236718e-01[&E CppEvents 0][&B CppEvents 1.236718e-01],(4:9.723828e-02[&E CppEvents 0][&B CppEvents 9.723828e-02],6:9.723828e-02[&E CppEvents 0][&B CppEvents 9.723828e-02]):2.643350e-02[&E CppEvents 0][&B CppEvents 2.643350e-02]):1.879097e-02[&E CppEvents 0][&B CppEvents 1.879097e-02],(2:3.293127e-02[&E CppEvents 0][&B CppEvents 3.293127e-02],5:3.293127e-02[&E CppEvents 0][&B CppEvents 3.293127e-02]):1.095315e-01[&E CppEvents 0][&B CppEvents 1.095315e-01]):1.749588e-02[&E CppEvents 0][&B CppEvents 1.749588e-02],1:1.599586e-01[&E CppEvents 0][&B CppEvents 1.599586e-01]);
   tree gen.600 [&E CppEvents] [&E CppEvents] = [&R] [&clockrate=1.000000e-01] (((3:1.132262e-01[&E CppEvents 0][&B CppEvents 1.132262e-01],(4:9.002630e-02[&E CppEvents 0][&B CppEvents 9.002630e-02],6:9.002630e-02[&E CppEvents 0][&B CppEvents 9.002630e-02]):2.319992e-02[&E CppEvents 0][&B CppEvents 2.319992e-02]):3.298424e-02[&E CppEvents 0][&B CppEvents 3.298424e-02],1:1.462105e-01[&E CppEvents 0][&B CppEvents 1.462105e-01]):3.299450e-03[&E CppEvents 0][&B CppEvents 3.299450e-03],(2:4.568799e-02[&E CppEvents 0][&B CppEvents 4.568799e-02],5:4.568799e-02[&E CppEvents 0][&B CppEvents 4.568799e-02]):1.038219e-01[&E CppEvents 0][&B CppEvents 1.038219e-01]);
   tree gen.900 [&E CppEvents] [&E CppEvents] = [&R] [&clockrate=1.000000e-01] ((2:6.190921e-02[&E CppEvents 1][&B CppEvents 1.395347e-01],5:6.190921e-02[&E CppEvents 0][&B CppEvents 6.190921e-02]):9.106026e-02[&E CppEvents 0][&B CppEvents 9.106026e-02],(((4:8.885579e-02[&E CppEvents 0][&B CppEvents 1.257378e-01],6:8.885579e-02[&E CppEvents 0][&B CppEvents 1.257378e-01]):2.375289e-02[&E CppEvents 1][&B CppEvents 2.524818e-02],3:1.126087e-01[&E CppEvents 0][&B CppEvents 1.126087e-01]):1.190353e-02[&E CppEvents 0][&B CppEvents 1.190353e-02],1:1.245122e-01[&E CppEvents 0][&B CppEvents 1.245122e-01]):2.845727e-02[&E CppEvents 0][&B CppEvents 2.845727e-02]);
end;
