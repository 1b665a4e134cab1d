"""A criterion of your own: one class and one registration."""

import srlife_ceramics


@srlife_ceramics.register_criterion
class ShearTolerant(srlife_ceramics.Criterion):
    """Half as sensitive to shear as MTS_PSF."""

    name = "HALF_SHEAR"
    flaws = ("volume", "surface")
    needs = ("poisson",)

    def coefficients(self, poisson: float, c_bar: float) -> tuple[float, float, float]:
        return 0.5, 0.5, 0.5 / (2 - poisson)


print(srlife_ceramics.assess(srlife_ceramics.demo_receiver(), criteria="WNTSA,HALF_SHEAR,MTS_PSF"))
