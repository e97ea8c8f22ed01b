namespace Espalier.Formats.Records;

/// <summary>Gives the paragraphs, lines or records of an input in order, without looking into them.</summary>
internal interface IBlockSource : IDisposable
{
    /// <summary>The offset after the last block read.</summary>
    long Position { get; }

    /// <inheritdoc cref="CorpusReader.Lines"/>
    long Lines { get; }

    /// <inheritdoc cref="CorpusReader.BeforeWaiting"/>
    Action? BeforeWaiting { get; set; }

    /// <summary>The next block, valid until the next call.</summary>
    /// <exception cref="EspalierException">The input has a fault after which no block can be found.</exception>
    bool Read(out TextBlock block);
}
