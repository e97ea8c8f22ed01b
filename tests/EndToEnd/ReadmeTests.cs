using System.Diagnostics;

namespace Espalier.Tests;

public class ReadmeTests
{
    [Fact]
    public async Task ItsCommandsRunAsTheyAreWrittenOutsideTheRepository()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        using var folder = new TemporaryFolder();
        FrenchRelease.Write(folder["release"]);
        string script = string.Join('\n', ["set -e", """espalier() { dotnet "$PROGRAM" "$@"; }""", .. Readme.Commands]);

        string output = await Programs.Run(new ProcessStartInfo("sh", ["-c", script])
        {
            WorkingDirectory = folder.Path,
            Environment =
            {
                ["PROGRAM"] = Cli.Program,
                ["ESPALIER_STATE"] = folder["state"],
                ["ESPALIER_CACHE"] = "off",
                ["ESPALIER_MODELS"] = folder["models"],

                // With a local release, nothing is downloaded.
                ["ESPALIER_TREEBANKS"] = folder["release"],
            },
        });

        Assert.Matches(@"(?s)\nLAS .*V.lemma +O.lemma.*L’ .*det.*cherche .*root", output);
        Assert.Contains("# text = The dog barked.\n1\tThe\tthe\tDET\t", output, StringComparison.Ordinal);
    }
}
