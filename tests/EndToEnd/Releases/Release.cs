using System.Text.Json.Nodes;

namespace Espalier.Tests;

/// <summary>The files that a release wrote, in <c>tests/Releases</c>. They never change.</summary>
internal sealed class Release(string version)
{
    private static readonly string Folder = Path.Join(TestData.Repository, "tests", "Releases");

    public static IEnumerable<string> Versions => Directory.GetDirectories(Folder).Select(Path.GetFileName)!;

    public string this[string name] => Path.Join(Folder, version, name);

    /// <summary>A later release may add fields to its JSON, but must keep every one that was recorded.</summary>
    public static void AssertKeeps(JsonNode? recorded, JsonNode? actual)
    {
        if (recorded is JsonObject fields && actual is JsonObject actualFields)
        {
            foreach ((string name, JsonNode? value) in fields)
            {
                Assert.True(actualFields.ContainsKey(name), $"{recorded.GetPath()}.{name} is gone");
                AssertKeeps(value, actualFields[name]);
            }
        }
        else if (recorded is JsonArray items && actual is JsonArray actualItems && items.Count == actualItems.Count)
        {
            items.Zip(actualItems).ToList().ForEach(pair => AssertKeeps(pair.First, pair.Second));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(recorded, actual), $"{recorded?.GetPath()} was {recorded}, is {actual}");
        }
    }

    public JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(this[name]))!;

    public void AssertSameBytes(string name, string file) => Assert.True(
        File.ReadAllBytes(this[name]).SequenceEqual(File.ReadAllBytes(file)), $"the output differs from {this[name]}");
}
