from kombu import Connection

from apps.jobs.transport import Transport


def test_the_file_queue_keeps_its_order_and_passes_over_what_a_crash_left(tmp_path):
    (tmp_path / "0_emptied.quick.msg").touch()
    (tmp_path / "0_half.draft").write_text('{"bo')
    folders = {"data_folder_in": str(tmp_path), "data_folder_out": str(tmp_path)}
    with Connection(transport=Transport, transport_options=folders) as connection:
        quick, training = connection.SimpleQueue("quick", no_ack=True), connection.SimpleQueue("training")
        for queue, number in ((quick, 1), (training, 2), (quick, 3)):
            queue.put([number])
        assert [quick.get_nowait().payload, quick.get_nowait().payload] == [[1], [3]]
        assert (quick.qsize(), training.qsize()) == (0, 1)
