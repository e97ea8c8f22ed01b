using Espalier.Unicode;

namespace Espalier.Tests.Text;

/// <summary>The reference is the system's normaliser, on characters that every recent Unicode version has.</summary>
public sealed class NfcTests
{
    public NfcTests() => Assert.SkipWhen("e\u0301".Normalize().Length != 1, "this machine has no ICU to compare with");

    [Fact]
    public void EveryCharacterAndItsDecompositionAgreeWithTheSystem()
    {
        foreach (string text in Characters((0, 0xD7FF), (0xF900, 0xFFFD), (0x11080, 0x1134F), (0x2F800, 0x2FA1D)))
        {
            Assert.Equal(text.Normalize(), Nfc.Normalise(text));
            Assert.Equal(text.Normalize(), Nfc.Normalise(text.Normalize(System.Text.NormalizationForm.FormD)));
        }
    }

    [Fact]
    public void RandomSequencesAgreeWithTheSystem()
    {
        string[][] pools =
        [
            Characters(('a', 'z'), (0x3B1, 0x3C9), (0x1EA0, 0x1EF9), (0x1F80, 0x1FAF)),
            Characters((0x300, 0x345)),
            Characters((0x300, 0x30C), (0x323, 0x328)),
            Characters((0x1100, 0x1103), (0x1160, 0x1163), (0x11A7, 0x11AA), (0xAC00, 0xAC02)),
            Characters((0xB3C, 0xB57), (0xF71, 0xF81), (0x1D15E, 0x1D172)),
        ];
        var random = new Random(1);
        for (int trial = 0; trial < 30_000; trial++)
        {
            string text = string.Concat(random.GetItems(pools, 6).Select(pool => pool[random.Next(pool.Length)]));
            Assert.Equal(text.Normalize(), Nfc.Normalise(text));
        }
    }

    private static string[] Characters(params (int First, int Last)[] ranges) =>
        [.. ranges.SelectMany(r => Enumerable.Range(r.First, r.Last - r.First + 1)).Select(char.ConvertFromUtf32)];
}
