import numpy as np
import pandas as pd

from failfit.app import batch
from failfit.app.batching import splitting
from failfit.models import on_progress
from tests.cluster import dask_cluster


def test_a_cluster_gives_the_local_rows_even_when_a_worker_is_killed(tmp_path, monkeypatch, run):
    monkeypatch.setattr(splitting, "_LOGS_A_PART", 10)
    gaps = np.random.default_rng(0).exponential(np.tile(1.1 ** np.arange(20), 200))
    source = tmp_path / "long.parquet"
    pd.DataFrame({"id": np.repeat(np.arange(200), 20), "interval": gaps}).to_parquet(source, row_group_size=500)
    options = {"by": "id", "models": ["duane", "goel-okumoto"]}
    local = batch(source, workers=1, **options)
    with dask_cluster(tmp_path) as cluster:
        flags = ["--by", "id", "--models", "duane,goel-okumoto", "--scheduler", cluster.address]
        assert run("batch", source, *flags, "-o", tmp_path / "fits.parquet").exit_code == 0
        assert pd.read_parquet(tmp_path / "fits.parquet").mtbf_lower.tolist() == local.mtbf_lower.tolist()
        assert all(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        killed_at = []

        def kill_one(_stage, done):
            if done > 0.1 and not killed_at:
                cluster.workers[0].kill()
                killed_at.append(done)

        with on_progress(kill_one):
            survived = batch(source, scheduler=cluster.address, **options)
        assert killed_at[0] < 0.5
        assert len(cluster.client.nthreads()) == 1
    pd.testing.assert_frame_equal(survived, local, check_exact=True)
