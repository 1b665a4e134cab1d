<!-- Supercritical carbon dioxide, a variant for each pressure, from 600 to 1050 K. Polynomials in
     K, highest power first: heat capacity in W h/(kg K), density in kg/mm^3, viscosity in
     kg/(mm h), conductivity in W/(mm K). The values are those of srlife 2.0.2's library
     (UChicago Argonne, LLC; MIT licence). -->
<models>
  <p15mpa type="PolynomialThermalFluidMaterial">
    <cp_poly>7.03948e-13 -2.58673e-09 3.5365e-06 -0.00207319 0.770504</cp_poly>
    <rho_poly>2.00326e-13 -4.63206e-10 3.39679e-07</rho_poly>
    <mu_poly>1.06716e-07 4.53845e-05</mu_poly>
    <k_poly>6.895e-08 4.693279e-06</k_poly>
    <valid>600 1050</valid>
    <pressure>15</pressure>
  </p15mpa>
  <p17pt5mpa type="PolynomialThermalFluidMaterial">
    <cp_poly>8.43396e-13 -3.10782e-09 4.27343e-06 -0.00254474 0.887998</cp_poly>
    <rho_poly>2.39882e-13 -5.51476e-10 4.00667e-07</rho_poly>
    <mu_poly>1.03956e-07 4.87811e-05</mu_poly>
    <k_poly>6.76109e-08 6.341342e-06</k_poly>
    <valid>600 1050</valid>
    <pressure>17.5</pressure>
  </p17pt5mpa>
  <p20mpa type="PolynomialThermalFluidMaterial">
    <cp_poly>9.77732e-13 -3.60657e-09 4.97511e-06 -0.00299215 0.999333</cp_poly>
    <rho_poly>2.79776e-13 -6.40181e-10 4.61593e-07</rho_poly>
    <mu_poly>1.00917e-07 5.24813e-05</mu_poly>
    <k_poly>6.61234e-08 8.125005e-06</k_poly>
    <valid>600 1050</valid>
    <pressure>20</pressure>
  </p20mpa>
  <p22pt5mpa type="PolynomialThermalFluidMaterial">
    <cp_poly>1.11219e-12 -4.10216e-09 5.66723e-06 -0.00343019 1.10754</cp_poly>
    <rho_poly>3.19627e-13 -7.28582e-10 5.22099e-07</rho_poly>
    <mu_poly>9.75921e-08 5.64921e-05</mu_poly>
    <k_poly>6.44985e-08 1.0040558e-05</k_poly>
    <valid>600 1050</valid>
    <pressure>22.5</pressure>
  </p22pt5mpa>
  <p25mpa type="PolynomialThermalFluidMaterial">
    <cp_poly>1.20828e-12 -4.46721e-09 6.19318e-06 -0.00377406 1.19555</cp_poly>
    <rho_poly>3.58815e-13 -8.15512e-10 5.81636e-07</rho_poly>
    <mu_poly>9.39921e-08 6.08074e-05</mu_poly>
    <k_poly>6.27524e-08 1.2078258e-05</k_poly>
    <valid>600 1050</valid>
    <pressure>25</pressure>
  </p25mpa>
</models>
