<?xml version='1.0' encoding='utf-8'?>
<models type="ceramic" format="1">
  <!-- Units: mm, MPa, K, hours. nan marks a value that was not measured. -->
  <base type="StandardModel">
    <source>Maximum-likelihood fit of 30 specimens in strengths.</source>
    <caveat>Fracture origins were not recorded; all are taken as volume flaws.</caveat>
    <caveat>The test temperature was not given, so the fit is applied at every temperature.</caveat>
    <threshold_vol>
      <temperatures>0.0 5000.0</temperatures>
      <values>0.0 0.0</values>
    </threshold_vol>
    <threshold_surf>
      <temperatures>0.0 5000.0</temperatures>
      <values>nan nan</values>
    </threshold_surf>
    <strength_vol>
      <temperatures>0.0 5000.0</temperatures>
      <values>569.4176410653212 569.4176410653212</values>
    </strength_vol>
    <strength_surf>
      <temperatures>0.0 5000.0</temperatures>
      <values>nan nan</values>
    </strength_surf>
    <modulus_vol>
      <temperatures>0.0 5000.0</temperatures>
      <values>7.809756080799913 7.809756080799913</values>
    </modulus_vol>
    <modulus_surf>
      <temperatures>0.0 5000.0</temperatures>
      <values>nan nan</values>
    </modulus_surf>
    <fatigue_Nv>
      <temperatures>0.0 5000.0</temperatures>
      <values>30.0 30.0</values>
    </fatigue_Nv>
    <fatigue_Ns>
      <temperatures>0.0 5000.0</temperatures>
      <values>nan nan</values>
    </fatigue_Ns>
    <fatigue_Bv>
      <temperatures>0.0 5000.0</temperatures>
      <values>320.0 320.0</values>
    </fatigue_Bv>
    <fatigue_Bs>
      <temperatures>0.0 5000.0</temperatures>
      <values>nan nan</values>
    </fatigue_Bs>
    <c_bar>nan</c_bar>
    <nu>nan</nu>
    <sample flaws="volume">
      <specimen kind="four-point" width="4" depth="3" span="40" inner_span="20" />
      <temperatures>0.0 5000.0</temperatures>
      <strengths>384.9 400.8 270.2 217.6 376.8 420.0 384.5 388.9 443.6 479.0 450.5 205.6 434.2 307.7 402.7 393.5 448.6 360.5 355.5 416.3 287.7 327.5 401.2 389.9 422.7 366.2 369.2 425.4 422.4 357.3</strengths>
      <failed>1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1</failed>
    </sample>
  </base>
</models>
