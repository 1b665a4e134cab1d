<!-- The film coefficient of chloride salt in a SiC tube, in W/(mm^2 K) against K. The values are
     those of srlife 2.0.2's library (UChicago Argonne, LLC; MIT licence). -->
<models>
  <base type="PiecewiseLinearFluidMaterial">
    <default>
      <temp>-10000 823 843 863 883 903 923 943 963 983 1003 1023 10000</temp>
      <values>0.0097021060844 0.0097021060844 0.00987314808688 0.0100384557001 0.0101964774805 0.0103455669997 0.0104840099471 0.0106100592035 0.0107219775182 0.0108180866914 0.010896821368 0.0109567847641 0.0109567847641</values>
    </default>
  </base>
</models>
