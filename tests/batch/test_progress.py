from ringcode_batch.progress import Progress
from ringcode_batch.work import Chunk, Job


def test_the_time_left_waits_for_enough_work_to_go_by(capsys):
    cheap, dear = (Job((name, "s"), [range(100)], seconds, 0.5, None) for name, seconds in (("a", 1e-5), ("b", 1)))
    progress = Progress([cheap, dear], 100, quiet=False)
    for job in (cheap, dear):
        progress.advance(Chunk(job, range(100)))
        progress.close()
    _, early, last = capsys.readouterr().err.splitlines()
    assert (early.startswith("50 of 100 trials"), early.endswith("trials/s")) == (True, True)
    assert last.endswith("0:00:00 left")
