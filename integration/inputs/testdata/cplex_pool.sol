<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolutions version="1.2">
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="incumbent"
    solutionIndex="-1"
    objectiveValue="42.25"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="129"
    solutionStatusString="all reachable solutions enumerated, integer optimal"
    solutionMethodString="mip"
    primalFeasible="1"
    dualFeasible="1"
    MIPNodes="7"
    MIPIterations="2"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2.5"
    maxSlack="0"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="0"/>
   <constraint name="one" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="1"/>
   <variable name="x2" index="2" value="-0"/>
   <variable name="x3" index="3" value="0"/>
   <variable name="x4" index="4" value="1"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="-0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="1"/>
   <variable name="flow" index="8" value="2.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="p6"
    solutionIndex="0"
    objectiveValue="42.25"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2.5"
    maxSlack="0"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="0"/>
   <constraint name="one" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="1"/>
   <variable name="x2" index="2" value="-0"/>
   <variable name="x3" index="3" value="0"/>
   <variable name="x4" index="4" value="1"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="-0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="1"/>
   <variable name="flow" index="8" value="2.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="p2"
    solutionIndex="1"
    objectiveValue="34.25"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2.5"
    maxSlack="2"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="2"/>
   <constraint name="one" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="1"/>
   <variable name="x2" index="2" value="1"/>
   <variable name="x3" index="3" value="0"/>
   <variable name="x4" index="4" value="1"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="0"/>
   <variable name="flow" index="8" value="2.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="p3"
    solutionIndex="2"
    objectiveValue="41.25"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2.5"
    maxSlack="5"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="5"/>
   <constraint name="one" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="1"/>
   <variable name="x2" index="2" value="0"/>
   <variable name="x3" index="3" value="1"/>
   <variable name="x4" index="4" value="1"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="0"/>
   <variable name="flow" index="8" value="2.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="p5"
    solutionIndex="3"
    objectiveValue="0"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="0"
    maxSlack="20"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="20"/>
   <constraint name="one" index="1" slack="1"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="0"/>
   <variable name="x2" index="2" value="0"/>
   <variable name="x3" index="3" value="0"/>
   <variable name="x4" index="4" value="0"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="0"/>
   <variable name="flow" index="8" value="0"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="lp/m0.lp"
    solutionName="p1"
    solutionIndex="4"
    objectiveValue="1.25"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2.5"
    maxSlack="20"/>
  <linearConstraints>
   <constraint name="cap" index="0" slack="20"/>
   <constraint name="one" index="1" slack="1"/>
  </linearConstraints>
  <variables>
   <variable name="x0" index="0" value="0"/>
   <variable name="x1" index="1" value="0"/>
   <variable name="x2" index="2" value="0"/>
   <variable name="x3" index="3" value="0"/>
   <variable name="x4" index="4" value="0"/>
   <variable name="x5" index="5" value="0"/>
   <variable name="x6" index="6" value="0"/>
   <variable name="a_rather_long_name(3,4)" index="7" value="0"/>
   <variable name="flow" index="8" value="2.5"/>
  </variables>
 </CPLEXSolution>
</CPLEXSolutions>
