from tests.runtime.faults import campaign


def test_random_faults_cause_no_wrong_answer_overrun_or_stray_process():
    tally = campaign.run(solves=15, seed=1)
    assert tally.violations == []
    assert tally.outcomes.total() == 15
    assert {fault for fault, _ in tally.outcomes} == set(campaign.FAULTS)
