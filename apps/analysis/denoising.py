"""Denoising a trial's EMG into derived signals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from apps.analysis.muscles import Progress, reporting
from apps.catalog.models import Signal
from apps.catalog.services.recordings import store_channels
from gaitcore import __version__
from gaitcore.emg.denoising import DENOISERS

FILE_SAMPLES = 2**22  # channels share a file up to this, and only one file's worth is ever in memory


def denoise(muscles: Sequence[Signal], progress: Progress, method: str, params: Mapping[str, object]) -> list[Signal]:
    """Store each channel's denoised samples, and return their unsaved rows."""
    chosen = DENOISERS[method]
    parsed = chosen.parse(params)

    def derive(sources: Sequence[Signal]) -> Iterator[Signal]:
        results = [chosen.run(source.channel(), parsed) for source in sources]
        stored = store_channels([result.channel for result in results])
        for signal, source, result in zip(stored, sources, results, strict=True):
            signal.trial_id, signal.source, signal.position = source.trial_id, source, source.position
            signal.method, signal.params, signal.software = method, asdict(parsed), __version__
            signal.notes = [*result.notes, *filter(None, [chosen.caveat])]
            yield signal

    return [signal for sources in reporting(_by_file(muscles), progress) for signal in derive(sources)]


def save_derived(signals: Sequence[Signal]) -> None:
    """Call in a transaction. A channel that was corrected while it was being denoised passes the correction on."""
    sources = Signal.objects.select_for_update().in_bulk(signal.source_id for signal in signals)
    for signal in signals:
        for name in Signal.DETAILS:
            setattr(signal, name, getattr(sources[signal.source_id], name))
    Signal.objects.bulk_create(signals)


def _by_file(muscles: Sequence[Signal]) -> list[list[Signal]]:
    files: list[list[Signal]] = []
    for muscle in muscles:
        if not files or sum(each.length for each in files[-1]) + muscle.length > FILE_SAMPLES:
            files.append([])
        files[-1].append(muscle)
    return files
