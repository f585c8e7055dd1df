"""Copy the best known schedule and bound of each problem in the `references` suite into the package."""

from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.tracking.packaged import SHIPPED
from lsjsp.lab.tracking.reference import write
from lsjsp.lab.tracking.references import References

if __name__ == "__main__":
    for spec in load_suite(["experiment=references"], []).specs:
        reference = References(spec.references).get(spec.problem.fingerprint, spec.problem)
        if reference.value is None:
            raise SystemExit(f"{spec.problem_label} has no schedule yet; run `make references`")
        write(SHIPPED / f"{spec.problem.fingerprint}.json", reference, spec.problem_label)
        print(f"{spec.problem_label}: {reference.value}, bound {reference.bound}")
