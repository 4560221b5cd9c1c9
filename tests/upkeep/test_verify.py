import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import F

from apps.catalog import store
from apps.catalog.models import Signal, SourceFile
from apps.labels.models import GaitStanding, LabelVersion, StrideTable
from apps.upkeep import inventory
from apps.upkeep.verification import verify


def test_a_sound_site_passes_and_a_leftover_is_no_damage(filled, capsys):
    store.put([b"left over"])
    call_command("verify")
    assert "are sound.\n1 more are not in use" in capsys.readouterr().out


def test_one_flipped_bit_or_a_missing_file_is_found_whatever_the_file_is_for(filled):
    files = inventory.stored()
    assert len(files) >= 11  # three trials' samples and two sources each, a denoised signal and a release
    for name, path in files.items():
        whole = path.read_bytes()
        for damaged in (whole[:-1] + bytes([whole[-1] ^ 1]), None):
            path.write_bytes(damaged) if damaged else path.unlink()
            (fault,) = verify().faults
            assert name in fault
        path.write_bytes(whole)


def test_the_command_fails_and_names_the_trial(filled, capsys):
    store.path_of(filled.trial.signals.first().file).unlink()
    with pytest.raises(CommandError, match="1 fault"):
        call_command("verify")
    assert "is missing. It holds signals of Quokka1 WAK_01 in Simulated study." in capsys.readouterr().out


def test_rows_that_disagree_with_their_files_or_with_each_other_are_each_found(filled):
    trial = filled.trial
    Signal.objects.filter(pk=trial.signals.recorded().last().pk).update(offset=F("offset") + 1)
    SourceFile.objects.filter(pk=trial.sources.first().pk).update(size=1)
    StrideTable.objects.filter(version=trial.versions.last()).delete()
    LabelVersion.objects.filter(pk=filled.edit.pk).delete()
    Signal.objects.filter(trial__subject__code="Wombat3").delete()
    faults = verify().faults
    expected = ["lacks signals", "lacks the strides", "do not follow", "Paper 1 are missing", "not fit", "1 bytes"]
    assert len(faults) == len(expected)
    assert all(words in fault for words, fault in zip(expected, faults, strict=True)), faults


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL does not allow it")
def test_a_row_that_points_at_nothing_is_found(filled):
    with connection.constraint_checks_disabled():
        GaitStanding.objects.filter(trial=filled.trial).update(to_review=999_999)
    assert "refers to a missing row" in verify().faults[0]
