<!-- Solar salt: 60% sodium nitrate and 40% potassium nitrate by mass, from 260 to 600 C.
     Polynomials in K, highest power first: heat capacity in W h/(kg K), density in kg/mm^3,
     viscosity in kg/(mm h), conductivity in W/(mm K).
     They are the equations of Zavoico, "Solar power tower design basis document", SAND2001-2100
     (2001). The salt starts to crystallise at 238 C. It is taken to decompose above 600 C in the
     bulk, and above 621 C, the top of Zavoico's range of use, in the film at the wall. -->
<models>
  <base type="PolynomialThermalFluidMaterial">
    <cp_poly>4.7777777778e-05 0.38778283333</cp_poly>
    <rho_poly>-6.36e-10 2.2637234e-06</rho_poly>
    <mu_poly>-5.3064e-10 1.255992948e-06 -0.00099937432775 0.27185313425</mu_poly>
    <k_poly>1.9e-07 0.0003911015</k_poly>
    <T_min>511</T_min>
    <T_max>894</T_max>
    <valid>533 873.2</valid>
    <freezes>511</freezes>
    <decomposes>873.2 894</decomposes>
  </base>
</models>
