<!-- Silicon carbide. Conductivity in W/(mm K) and diffusivity in mm^2/h, against K. The values are
     those of srlife 2.0.2's library (UChicago Argonne, LLC; MIT licence). -->
<models>
  <base type="PiecewiseLinearThermalMaterial">
    <name>SiC</name>
    <temps>-10000 293.15 373.15 473.15 573.15 673.15 773.15 873.15 973.15 1073.15 1173.15 1273.15 1373.15 1473.15 1573.15 1673.15 10000</temps>
    <cond>0.1138 0.1138 0.09671 0.08143 0.07029 0.06182 0.05515 0.04977 0.04534 0.04162 0.03846 0.03574 0.03337 0.0313 0.02946 0.02782 0.02782</cond>
    <diff>182005.16 182005.16 135601.91 102520.59 82191.4 68433.97 58506.23 51005.35 45139.08 40426.18 36557.41 33325.02 30584.26 28231.18 26189.2 24400.67 24400.67</diff>
  </base>
</models>
