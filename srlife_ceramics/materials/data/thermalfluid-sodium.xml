<!-- Liquid sodium, from its melting point to 1500 K.
     Polynomials in K, highest power first: heat capacity in W h/(kg K), density in kg/mm^3,
     viscosity in kg/(mm h), conductivity in W/(mm K).
     They are fitted, to 0.4%, to the equations of Fink and Leibowitz, "Thermodynamic and transport
     properties of sodium liquid and vapor", ANL/RE-95/2 (1995). The vapour pressure is theirs too:
     ln(p / MPa) = A + B / T + C ln T. -->
<models>
  <base type="PolynomialThermalFluidMaterial">
    <cp_poly>-1.427872447e-14 6.3058514965e-11 1.9491505618e-08 -0.00015767145566 0.43734050658</cp_poly>
    <rho_poly>-2.1701799486e-14 -1.9976436794e-10 1.0022600349e-06</rho_poly>
    <mu_poly>2.1488281029e-26 -1.7964299601e-22 6.5012967493e-19 -1.3316846639e-15 1.6921322714e-12 -1.371280015e-09 6.9752221463e-07 -0.00020710973545 0.029096278256</mu_poly>
    <k_poly>-1.1842e-11 5.5226e-08 -0.00011381 0.12467</k_poly>
    <T_min>371</T_min>
    <T_max>1500</T_max>
    <valid>371 1500</valid>
    <freezes>371</freezes>
    <vapour_pressure>11.9463 -12633.73 -0.4672</vapour_pressure>
  </base>
</models>
