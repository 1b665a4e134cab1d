<?xml version="1.0" encoding="utf-8"?>
<!-- Units: mm, MPa, K, hours. -->
<models type="ceramic" format="1">
  <base type="StandardModel">
    <source>
      Spray-deposited Si-Al CE9F: Mauduit, Dusserre and Cutard (2016), table 2, all four-point
      bend tests from -50 to 130 C pooled.
    </source>
    <strength_vol>
      <temperatures>223.15 403.15</temperatures>
      <values>302 302</values>
    </strength_vol>
    <modulus_vol>
      <temperatures>223.15 403.15</temperatures>
      <values>29.4 29.4</values>
    </modulus_vol>
    <nu>0.235</nu>
  </base>
</models>
