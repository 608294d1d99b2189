import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def cells():
    """The cells of an array that are not zero, by their labels."""

    def filled(array):
        series = array.to_series()
        return series[series != 0].to_dict()

    return filled
