using System.Buffers;
using Espalier.Formats;

namespace Espalier.Corpora;

/// <summary>
/// The work of a map job on one thread. What it writes and counts for a sentence depends on that sentence alone,
/// which is why the result does not depend on the sharding.
/// </summary>
internal interface ISentenceProcessor
{
    /// <summary>What splits raw text for this work, if it takes any.</summary>
    ITokeniser? Tokeniser() => null;

    /// <summary>Handles one sentence, which it may change.</summary>
    /// <exception cref="SentenceException">The sentence is well formed, but unfit for this work.</exception>
    void Process(Sentence sentence, IBufferWriter<byte> output);

    /// <summary>Ends a shard, for work whose parts are merged and not joined: writes what it has gathered.</summary>
    void Flush(IBufferWriter<byte> output)
    {
    }

    /// <summary>Adds the counts since the last call to the tally, and starts again from zero.</summary>
    void Summarise(Tally tally);
}
