namespace Espalier.Training;

/// <summary>Where the tasks of one job find their inputs and leave working files for each other. Thread-safe.</summary>
internal interface ITrainingStore
{
    /// <summary>
    /// One of <see cref="TrainingSetup.Inputs"/>, from an offset to its end. A store that reads ahead stops doing so
    /// after the expected number of bytes.
    /// </summary>
    Stream OpenInput(int input, long offset, long expected = 0);

    /// <summary>A whole working file.</summary>
    byte[] Read(string name);

    /// <summary>Fills the buffer from an offset of a working file.</summary>
    void Read(string name, long offset, Span<byte> buffer);

    /// <summary>
    /// Writes a working file whole or not at all. Two writers of one name always bring the same bytes.
    /// </summary>
    void Write(string name, ReadOnlyMemory<byte> bytes);
}
