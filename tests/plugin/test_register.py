"""What `register` does to srlife, and what it tells the script's user."""

import inspect
import subprocess
import sys
import warnings

import numpy as np
import pytest
from plugin_support import Ceramic, grown, loads, use_our_grid
from relative import approx
from support import live, rough_tube, tube

import srlife_ceramics as sc
from srlife_ceramics.plugin.models import model_classes

BASES = {"WeibullFailureModel", "CrackShapeIndependent", "CrackShapeDependent"}


def manager(srlife, receiver, model, material=None):
    return srlife.managers.SolutionManager(
        receiver, *[None] * 5, material or Ceramic(), None, model
    )


def test_register_is_repeatable_and_can_be_undone(srlife):
    owners = (
        srlife.damage,
        srlife.damage.WeibullFailureModel,
        srlife.managers.SolutionManager,
        srlife.materials.StandardCeramicMaterial,
        srlife.receiver.FilmCoefficientConvectiveBC,
    )
    before, bases = [dict(vars(owner)) for owner in owners], sc.PIAModel.__mro__
    sc.register()
    sc.register()
    changed = {name for name, value in vars(srlife.damage).items() if value is not before[0][name]}
    assert changed == set(model_classes()) | BASES and len(changed) == 14
    assert all(getattr(srlife.damage, name) is getattr(sc, name) for name in changed - BASES)
    sc.unregister()
    assert [vars(owner) for owner in owners] == before and sc.PIAModel.__mro__ == bases


@pytest.mark.parametrize("name", [*model_classes(), *sorted(BASES)])
def test_each_class_keeps_its_family_methods_and_attributes(srlife, request, name):
    pset, originals = srlife.solverparams.ParameterSet(), dict(vars(srlife.damage))
    attributes = set(dir(originals[name](pset)))
    request.getfixturevalue("registered")
    model = getattr(srlife.damage, name)(pset)
    assert attributes <= set(dir(model))
    for base in originals[name].__mro__[:-1]:
        assert isinstance(model, base) and isinstance(model, getattr(srlife.damage, base.__name__))
    for key, method in inspect.getmembers(originals[name], inspect.isfunction):
        ours = getattr(type(model), key)
        assert ours.__module__.startswith("srlife_ceramics"), key
        if key != "__init__":
            assert [*inspect.signature(ours).parameters] == [*inspect.signature(method).parameters]


def test_the_intermediate_methods_beside_srlifes(srlife):
    """Independent: srlife's own, where it is right. Ours need no `register`."""
    pset, material = srlife.solverparams.ParameterSet(), srlife.library.load_damage("SiC", "base")
    theirs, ours = (m.SMMModelPennyShapedFlaw(pset) for m in (srlife.damage, sc))
    time, mandel, heat = loads()
    assert ours.calculate_volume_principal_stress(mandel) == approx(
        theirs.calculate_volume_principal_stress(mandel)
    )
    use_our_grid(theirs, ours)
    steady, same = mandel[1] * np.reshape([0.2, 1, 0.7], (3, 1, 1)), np.full(heat.shape, 900.0)
    for name, arguments in (
        ("eq_stress", (mandel, heat, material)),
        ("kbar", (heat, material, ours.A, ours.dalpha, ours.dbeta)),
        ("flattened_eq_stress", (time, steady, same, material, 30.0)),
    ):
        found, expected = (
            getattr(model, f"calculate_volume_flaw_{name}")(*arguments) for model in (ours, theirs)
        )
        np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-5, strict=True)


@pytest.mark.parametrize("kind", ["volume_flaw", "surface_flaw", "combined"])
def test_tube_methods_have_srlifes_shapes_and_the_receivers_values(srlife, kind):
    receiver = live(srlife, {("0", "0"): rough_tube(1), ("0", "1"): rough_tube(nr=4)})
    pset, material = srlife.solverparams.ParameterSet(), srlife.library.load_damage("SiC", "base")
    theirs, ours = (
        getattr(module.WNTSAModel(pset), f"tube_{kind}_log_reliability")(
            list(receiver.tubes)[1], material, receiver, 10.0
        )
        for module in (srlife.damage, sc)
    )
    whole = getattr(sc.WNTSAModel(), f"determine_reliability_{kind}")(receiver, material, 10.0)
    assert [each.shape for each in ours] == [each.shape for each in theirs]
    assert ours[0] == approx(np.log(whole[f"tube_reliability_{kind}"][1]))


def test_the_older_manager_methods(registered):
    receiver = live(registered, {("0", "0"): rough_tube(multiplier=2)})

    def reliability(name, **options):
        return sc.assess(receiver, Ceramic(), criteria=name, **options)[name].reliability

    solver = manager(registered, receiver, sc.WNTSAModel())
    solver.solve_heat_transfer = solver.solve_structural = lambda: None
    found = solver.solve_reliability(time=7)
    for suffix, flaws in {"": "volume", "_surface": "surface", "_total": "both"}.items():
        expected = reliability("WNTSA", flaws=flaws, service_time=7)
        assert found[f"overall_reliability{suffix}"] == approx(expected, rel=1e-6)
        assert found[f"tube_reliability{suffix}"] ** 2 == approx([expected], rel=1e-6)
    for found in (solver.calculate_reliability(), solver.solve_life()):
        assert found["overall_reliability"] == approx(reliability("WNTSA"), rel=1e-12)

    with pytest.warns(sc.AssessmentWarning, match="Flaw has no form for surface flaws"):
        found = manager(registered, receiver, sc.MTSModelGriffithFlaw()).calculate_reliability(7)
    assert found["overall_reliability_volume"] == approx(reliability("MTS_GF", service_time=7))
    assert np.isnan([*found["tube_reliability_surface"], found["overall_reliability_total"]]).all()


@pytest.mark.parametrize("held", ["class", "model", "subclass"])
def test_a_late_register_warns(srlife, held):
    early = srlife.damage.WNTSAModel
    early = {"class": early, "model": early(srlife.solverparams.ParameterSet())}.get(
        held, type("Mine", (early,), {})
    )
    name = "Mine" if held == "subclass" else "WNTSAModel"
    with pytest.warns(sc.AssessmentWarning, match=f"too late for {name}:") as caught:
        sc.register()
    sc.unregister()
    assert caught[0].filename == __file__


def test_a_model_kept_out_of_sight_warns_when_it_is_used(srlife, request):
    kept = [srlife.damage.PIAModel(srlife.solverparams.ParameterSet())]
    with warnings.catch_warnings():
        warnings.simplefilter("error", sc.AssessmentWarning)
        request.getfixturevalue("registered")
    material = srlife.library.load_damage("SiC", "base")
    with pytest.warns(sc.AssessmentWarning, match="dates from before register"):
        kept[0].determine_reliability_volume_flaw(live(srlife, {("0", "0"): tube()}), material, 0)


def test_a_patch_made_before_register_is_kept(srlife, monkeypatch):
    name = "calculate_volume_flaw_element_log_reliability"
    monkeypatch.setattr(srlife.damage.PIAModel, name, lambda self, *args: -1e-6 * args[3])
    receiver = live(srlife, {("0", "0"): tube(1)})
    sc.register()
    found = srlife.damage.PIAModel({}).determine_reliability(receiver, Ceramic(), 1)
    sc.unregister()
    expected = -1e-6 * next(receiver.tubes).element_volumes().sum()
    assert np.log(found["overall_reliability"]) == approx(expected)


def test_a_subclass_and_its_material_cross_to_srlifes_process_pool(registered):
    import multiprocess

    class Doubled(registered.damage.MTSModelGriffithFlaw):
        def calculate_volume_flaw_kbar(self, *args):
            return 2 * super().calculate_volume_flaw_kbar(*args)

    receiver = live(registered, {("0", "0"): rough_tube()})
    material, pset = registered.library.load_damage("SiC", "cares"), {"shear_sensitive": True}

    def logs(model):
        return model.tube_volume_flaw_log_reliability(next(receiver.tubes), material, receiver, 5)[
            0
        ]

    with multiprocess.Pool(1) as pool:
        doubled, plain = pool.map(logs, [Doubled(pset), sc.MTSModelGriffithFlaw(pset)])
    assert doubled == approx(2 * plain, rel=1e-3)


def test_subclasses_work_without_srlife():
    code = (
        "import sys; sys.modules['srlife'] = None; import srlife_ceramics as sc\n"
        "class Own(sc.PIAModel):\n"
        "    def calculate_volume_principal_stress(self, stress):\n"
        "        return 2 * super().calculate_volume_principal_stress(stress)\n"
        "material = sc.Material.constant(2, 100)\n"
        "print(Own().calculate_element_log_reliability([[50, 0, 0, 0, 0, 0]], 900, 3, material))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[-3.]\n"


class Slow(sc.PIAModel):
    def calculate_volume_flaw_element_log_reliability(self, *args):
        return super().calculate_volume_flaw_element_log_reliability(*args)


@pytest.mark.parametrize("cls", [sc.PIAModel, Slow])
@pytest.mark.parametrize("entry", ["manager", "older manager", "tubes", "elements"])
def test_each_warning_reaches_the_script_once(registered, cls, entry):
    tubes = {("0", name): tube(1, zz=0.1, temperature=290) for name in "ab"}
    receiver, model = live(registered, tubes), cls()
    material = registered.library.load_damage("SiC", "base")
    solver = manager(registered, receiver, model, material)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for each in receiver.tubes:
            if entry == "manager":
                solver.calculate_reliability_volume_flaw(1)
                solver.calculate_reliability_combined(1)
            elif entry == "older manager":
                solver.calculate_reliability(1)
            elif entry == "tubes":
                model.tube_combined_log_reliability(each, material, receiver, 1)
            else:
                model.calculate_element_log_reliability(np.eye(6)[:1] / 10, 290, 5, material)
    told = [str(each.message) for each in caught]
    counts = [sum(words in note for note in told) for words in ("1D tube", "GPa", "falls to")]
    assert counts == [entry != "elements", 1, 1], told
    assert {each.filename for each in caught} == {__file__}


def test_a_slice_is_named_and_advice_is_in_a_scripts_terms(srlife):
    receiver = live(srlife, {("0", "0"): tube(2, temperature=1500)})
    next(receiver.tubes).make_2D(40.0)
    with pytest.raises(sc.InputError, match="give hold_temperature=True"):
        sc.PIAModel().determine_reliability(receiver, "SiC", 1000)
    with pytest.warns(sc.AssessmentWarning) as caught:
        sc.PIAModel(hold_temperature=True).determine_reliability(receiver, "SiC", 1000)
    told = " ".join(str(each.message) for each in caught)
    assert "height of 40 mm, stands for the whole height" in told
    assert 'give time_rule="linear"' in told and "--" not in told


def test_the_time_rule_reaches_the_elements():
    """Analytic: a ramp from zero spends 1 / (N + 1) of its time as if at the peak."""
    ramp = np.outer([0, 100], np.eye(6)[0])[:, None]
    found = sc.PIAModel(time_rule="linear").calculate_volume_flaw_element_log_reliability(
        [0, 1], ramp, 900, 1e6, Ceramic(), 31.0
    )
    assert -found == approx(1e6 * grown(100, 10, 500, 30, 320, 1.0), rel=1e-2)


def test_srlifes_long_first_step_is_warned_of(srlife, shared):
    receiver = srlife.receiver.Receiver.load(str(shared / "receivers/reference_2d_panel0.h5"))
    with pytest.warns(sc.AssessmentWarning, match=r"too low. Use register\(solvers=True\)"):
        sc.PIAModel().determine_reliability(receiver, srlife.library.load_damage("SiC", "base"))
