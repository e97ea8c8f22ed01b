using System.IO.Compression;
using System.Reflection;
using System.Reflection.PortableExecutable;

namespace Espalier.Tests;

/// <summary>Packs what the tests were built from, and uses the packages from outside the repository.</summary>
public sealed class PackageTests : IDisposable
{
    /// <summary>Follows the README's program, and fails it unless the library finds a model by its name.</summary>
    private const string ByName = "\nreturn Espalier.Pipeline.Load(\"fr\").HasTokeniser ? 0 : 1;\n";

    private readonly TemporaryFolder _folder = new();

    [Fact]
    public async Task TheToolRunsAnExperimentAndTheLibraryRunsTheReadmesProgram()
    {
        string configuration = typeof(Cli).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
        string built = Path.Join(TestData.Repository, "client", "bin", configuration, "net10.0");
        string[] BuiltFiles() => [.. Directory.GetFiles(built).Order(StringComparer.Ordinal)];
        string[] before = BuiltFiles();
        await Pack("core", "--no-build");
        await Pack("codecs", "--no-build");

        // To save time, only the command's own assembly is built again, and it alone gets a native image.
        await Pack(
            "client", "-p:BuildProjectReferences=false", "-p:RunAnalyzers=false", "-p:Precompile=true",
            "-p:PrecompiledNames=none");
        Assert.Equal(before, BuiltFiles());
        Assert.Equal(5, Directory.GetFiles(_folder["feed"], "Espalier.*0.1.0.nupkg").Length);
        using (ZipArchive fallback = ZipFile.OpenRead(_folder["feed/Espalier.any.0.1.0.nupkg"]))
        {
            fallback.GetEntry("tools/net10.0/any/espalier.dll")!.ExtractToFile(_folder["portable.dll"]);
            Assert.False(HasNativeCode(_folder["portable.dll"]));
        }

        // The library's own dependencies were restored for this build, so no registry is asked.
        File.WriteAllText(_folder["nuget.config"], $"""
            <configuration>
              <config><add key="globalPackagesFolder" value="packages" /></config>
              <packageSources>
                <clear />
                <add key="feed" value="feed" />
                <add key="restored" value="{Restored}" />
              </packageSources>
            </configuration>
            """);
        await Run("dotnet", "tool", "install", "Espalier", "--tool-path", "tool");
        Assert.True(HasNativeCode(
            Assert.Single(Directory.GetFiles(_folder["tool/.store"], "espalier.dll", SearchOption.AllDirectories))));
        Assert.Contains(
            "\nLAS ",
            await Run(_folder["tool/espalier"], "experiment", "samples", "--pipeline", "--epochs", "2", "-o", "run"),
            StringComparison.Ordinal);

        // Two commands lead from nothing to a drawn French tree, and the library then knows the model by its name.
        FrenchRelease.Write(_folder["release"]);
        File.WriteAllText(_folder["phrase.txt"], "L’oiseau cherche le marin.");
        await Run(_folder["tool/espalier"], "models", "add", "fr");
        string tree = await Run(_folder["tool/espalier"], "show", "phrase.txt", "--model", "fr");
        Assert.Matches(@"(?s)L’ .*det.*oiseau .*nsubj.*cherche .*root.*marin .*obj", tree);

        File.Copy(_folder["run/parser.model"], _folder["en.model"]);
        Directory.CreateDirectory(_folder["app"]);
        File.WriteAllText(_folder["app/Program.cs"], Readme.Program + ByName);
        File.WriteAllText(_folder["app/app.csproj"], """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="Espalier.Core" Version="0.1.0" /></ItemGroup>
            </Project>
            """);
        string[] words = (await Run("dotnet", "run", "--project", "app")).TrimEnd().Split('\n');
        Assert.Equal(["The", "dog", "barked", "."], words.Select(line => line.Split(' ')[0]));
        Assert.Single(words, line => line.TrimEnd().EndsWith(" 0 root", StringComparison.Ordinal));
        Assert.Empty(Directory.GetFiles(_folder["app"], "*Orleans*", SearchOption.AllDirectories));
        Assert.Empty(Directory.GetFiles(_folder["app"], "*Parquet*", SearchOption.AllDirectories));

        Task Pack(string project, params string[] options) => Run(
            "dotnet", ["pack", Path.Join(TestData.Repository, project), "-c", configuration, "-o", "feed", .. options]);
    }

    public void Dispose() => _folder.Dispose();

    private static string Restored => typeof(Cli).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(attribute => attribute.Key == "NuGetPackageRoot").Value!;

    private static bool HasNativeCode(string assembly)
    {
        using var image = new PEReader(File.OpenRead(assembly));
        return image.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;
    }

    private Task<string> Run(string program, params string[] arguments) => Programs.Run(new(program, arguments)
    {
        WorkingDirectory = _folder.Path,

        // A build server that outlives its build would keep the pipes open.
        Environment =
        {
            ["MSBUILDDISABLENODEREUSE"] = "1",
            ["UseSharedCompilation"] = "false",
            ["ESPALIER_TREEBANKS"] = _folder["release"],
            ["ESPALIER_MODELS"] = _folder["models"],
        },
    });
}
