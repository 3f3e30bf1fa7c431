"""Job scripts, and the watch on jobs. The batch systems' commands are stand-ins here; test_slurm.py has real ones."""

import os
import re
import shlex
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

import ringcode
from ringcode_batch.clusters import batch_system
from ringcode_batch.clusters.cluster_file import read_cluster_file
from ringcode_batch.clusters.job_script import example_script, shell_command


def cluster(system, more=""):
    return read_cluster_file(f'system = "{system}"\ncores = 4\n{more}'.encode(), "cluster.toml")


@pytest.mark.parametrize(
    ("system", "more", "wanted", "unwanted"),
    [
        ("slurm", 'memory = "4GB"', "#SBATCH --mem=4G", "--memory-limit 0 "),
        ("slurm", 'memory = "4GB"\ndirectives = ["--mem-per-cpu=1G"]', "#SBATCH --mem-per-cpu=1G", "--mem="),
        ("slurm", "", "--memory-limit 0", "--mem="),
        ("slurm", 'log_directory = "my logs"', '#SBATCH -e "my logs/ringcode-%J.err"', "-e my"),
        ("pbs", "", "#PBS -l select=1:ncpus=4\n", "mem="),
        ("sge", 'account = "a"\ndirectives = ["-pe smp 4"]', "#$ -P a", "#$ -A"),
        ("lsf", 'walltime = "04:30:10"', "#BSUB -W 4:31\n", "#BSUB -M"),
        ("lsf", 'walltime = "1-12:00:00"', "#BSUB -W 36:00\n", "1-12"),
        ("lsf", 'walltime = "36:00"', "#BSUB -W 36:00\n", "0:36"),
        ("pbs", 'walltime = "1-12"', "#PBS -l walltime=36:00:00\n", "1-12"),
        ("sge", 'walltime = "2-00:30"\ndirectives = ["-pe smp 4"]', "h_rt=48:30:00\n", "2-00"),
        ("htcondor", 'walltime = "1-00:00:01"', "duration = 86401\n", "1-00"),
        ("slurm", 'account = "my lab"\nqueue = "a#b"', '-p "a#b"\n#SBATCH -A "my lab"\n', "-A my"),
        ("slurm", """account = '"my lab"'""", '#SBATCH -A "my lab"\n', '""my'),
        ("slurm", 'log_directory = "100%"', "#SBATCH -e 100%%/ringcode-%J.err", " 100%/"),
        ("slurm", 'log_directory = "logs/%u"', "#SBATCH -e logs/%u/ringcode-%J.err", "%%"),
        ("pbs", 'directives = ["-v nodes=2"]', "#PBS -l select=1:ncpus=4\n", "ppn="),
        ("lsf", 'account = "my lab"', '#BSUB -P "my lab"\n', '""my'),
        ("pbs", 'account = "a;b"', '#PBS -A "a;b"\n', "-A a;b"),
        ("torque", 'memory = "4GiB"', "#PBS -l nodes=1:ppn=4,mem=4096mb\n", "select="),
        ("pbs", 'directives = ["-l nodes=1:ppn=4"]', "#PBS -l nodes=1:ppn=4\n", "select="),
        ("torque", 'directives = ["-l nodes=1:ppn=4:fast"]', "#PBS -l nodes=1:ppn=4:fast\n", "ppn=4\n"),
        ("htcondor", 'walltime = "01:00:00"\ndirectives = ["x = a=b"]', "duration = 3600\nx = a=b", "TEMPORARY"),
    ],
)
def test_job_scripts(system, more, wanted, unwanted):
    script = example_script(cluster(system, more))
    assert (wanted in script, unwanted in script) == (True, False), script
    assert not Path("my logs").exists()


def test_a_path_is_quoted_and_a_command_is_not():
    for path in ("/opt/my env/bin/python", "/opt/env(2)/python", "/usr/bin/python3"):
        assert shlex.split(shell_command(path)) == [path]
    for command in ("apptainer exec my.sif python", "/usr/bin/srun /opt/bin/python", "$HOME/bin/python", "'/a b/c'"):
        assert shell_command(command) == command
    assert shell_command("~/my env/python") == '"$HOME/my env/python"'


@pytest.mark.parametrize(
    ("system", "more", "message"),
    [
        ("sge", "", "parallel environment"),
        ("htcondor", 'queue = "q"', "no queues"),
        ("lsf", 'disk = "1GB"', "only"),
        ("slurm", 'walltime = "4 hours"', "must have the form"),
        ("htcondor", 'walltime = "4:00"', "must have the form"),
        ("slurm", """account = 'a"b'""", "account holds"),
        ("pbs", 'log_directory = "logs #2"', "log_directory holds '#'"),
        ("slurm", r'queue = "short\nrm x"', "queue"),
        ("slurm", 'interface = "ib0; ls"', "name of a network interface"),
    ],
)
def test_what_a_system_cannot_do_is_refused(system, more, message):
    with pytest.raises(ringcode.InputError, match=message):
        cluster(system, more)


@pytest.fixture
def queued_job(monkeypatch, tmp_path):
    """Gives the watch on one job that has been queued through stand-in commands, and the list of its warnings."""

    @contextmanager
    def queued_job(system, commands, bodies):
        for name, body in [*zip(commands.split(), bodies, strict=True), ("scontrol", "exit 1")]:
            Path(name).write_text(f"#!/bin/sh\n{body}\n")
            Path(name).chmod(0o755)
        warnings = []
        with ExitStack() as stack:
            batch = cluster(system, 'interface = "lo"\ndirectives = ["-pe smp=4"]')
            jobs = batch_system.BatchJobs(batch, 1, stack, warnings.append)
            jobs.tend([])
            jobs.tend([])
            yield jobs, warnings

    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(batch_system, "ASK_SECONDS", (0, 0))
    return queued_job


@pytest.mark.parametrize(
    ("system", "commands", "reply", "log"),
    [
        ("slurm", "sbatch squeue scancel", "Submitted batch job $n", "slurm-$n.out"),
        ("pbs", "qsub qstat qdel", "$n.head", "ringcode.e$n"),
        ("sge", "qsub qstat qdel", "Your job $n (ringcode) has been submitted", "ringcode.o$n"),
        ("lsf", "bsub bjobs bkill", "Job <$n> is submitted to queue <normal>.", "ringcode-$n.err"),
        ("htcondor", "condor_submit condor_q condor_rm", "1 job(s) submitted to cluster $n.", "ringcode-$n.err"),
    ],
)
def test_jobs_that_die_before_they_join_are_noticed(system, commands, reply, log, queued_job):
    bodies = [
        'echo >> count; n=$((70 + $(wc -l < count))); echo "$n.0 waiting" > queue\n'
        f'echo no python > {log}; echo "{reply}"',
        "cat queue",
        'echo "$@" >> cancelled',
    ]
    with queued_job(system, commands, bodies) as (jobs, warnings):
        assert re.search(r"job 71\S*: waiting", jobs.waiting_for())
        for _ in range(2):
            Path("queue").write_text("")
            jobs.tend([])
        assert [warning.endswith("    no python") for warning in warnings] == [True, True]
        Path("queue").write_text("")
        with pytest.raises(ringcode.RunError, match=r"Job 73\S* ended before .*\n    no python\n3 jobs in a row"):
            jobs.tend([])
    assert not Path("cancelled").exists()


@pytest.mark.parametrize(
    ("system", "commands", "reply", "waiting", "stuck"),
    [
        (
            "sge",
            "qsub qstat qdel",
            "Your job $n",
            " 0.5 ringcode Eve qw 01/02/2026",
            " 0.5 ringcode Eve Eqw 01/02/2026",
        ),
        ("htcondor", "condor_submit condor_q condor_rm", "to cluster $n.", ".0 1 undefined", ".0 5 No such file"),
    ],
)
def test_a_job_that_is_held_or_in_an_error_state_has_failed(system, commands, reply, waiting, stuck, queued_job):
    submit = f'echo >> count; n=$((70 + $(wc -l < count))); echo $n > last; echo "{reply}"'
    bodies = [submit, 'echo "$(cat last)$(cat state)"', 'echo "$@" >> cancelled']
    Path("state").write_text(waiting)
    with queued_job(system, commands, bodies) as (jobs, warnings):
        assert not warnings
        Path("state").write_text(stuck)
        jobs.tend([])
        jobs.tend([])
        with pytest.raises(ringcode.RunError, match=r"Job 73\S* was held or in an error state(.|\n)*3 jobs in a row"):
            jobs.tend([])
    assert re.findall(r"\b7\d", Path("cancelled").read_text()) == ["71", "72", "73"]
