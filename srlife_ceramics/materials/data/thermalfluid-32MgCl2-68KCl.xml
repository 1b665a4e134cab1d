<!-- A chloride salt. Polynomials in K, highest power first: heat capacity in W h/(kg K), density in
     kg/mm^3, viscosity in kg/(mm h), conductivity in W/(mm K). The values are those of srlife
     2.0.2's library (UChicago Argonne, LLC; MIT licence). It freezes at about 700 K. -->
<models>
  <base type="PolynomialThermalFluidMaterial">
    <cp_poly>2.90556e-05 0.254458</cp_poly>
    <rho_poly>-5.52e-10 2.0544788e-06</rho_poly>
    <mu_poly>6.4224e-08 -0.000139846 0.087281</mu_poly>
    <k_poly>-1e-07 0.000532015</k_poly>
    <valid>700 2000</valid>
    <freezes>700</freezes>
  </base>
</models>
