using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Espalier.Tests;

/// <summary>That one folder uses another, with one place where it does.</summary>
internal sealed record FolderReference(string From, string To, string Example);

/// <summary>
/// Finds which folders of a project use which, by having the compiler resolve names. Using directives would not do:
/// a namespace sees its parents without one, and need not match its folder. Nor would the built assembly, in which
/// constants and enum members have become numbers.
/// </summary>
internal static class FolderReferences
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;
        global using Orleans; global using Orleans.Hosting; global using Orleans.Runtime;
        """;

    /// <param name="assembly">The project's assembly, whose built form is left out of the references.</param>
    /// <param name="sources">The text of each file, by its path within the project.</param>
    public static FolderReference[] Find(string assembly, IReadOnlyDictionary<string, string> sources)
    {
        SyntaxTree[] files = [.. sources.Select(file => CSharpSyntaxTree.ParseText(file.Value, path: file.Key))];
        var compilation = CSharpCompilation.Create(
            assembly,
            [CSharpSyntaxTree.ParseText(ImplicitUsings), .. files],
            ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
                .Where(path => Path.GetFileNameWithoutExtension(path) != assembly)
                .Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

        // Resolving a name is slow, so only those are resolved that some other folder declares.
        ILookup<string, string> declaringFolders = files
            .SelectMany(file => DeclaredNames(file).Select(name => (name, folder: FolderOf(file.FilePath))))
            .Distinct().ToLookup(pair => pair.name, pair => pair.folder);
        var found = new Dictionary<(string From, string To), string>();
        foreach (SyntaxTree file in files)
        {
            string from = FolderOf(file.FilePath);
            SemanticModel model = compilation.GetSemanticModel(file);
            foreach (SimpleNameSyntax name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
            {
                string text = name.Identifier.ValueText;
                if (declaringFolders[text].Concat(declaringFolders[text + "Attribute"])
                    .Any(to => to != from && !found.ContainsKey((from, to))))
                {
                    int line = name.GetLocation().GetLineSpan().StartLinePosition.Line + 1;
                    foreach (string to in FoldersOf(model.GetSymbolInfo(name)).Where(to => to != from))
                    {
                        found.TryAdd((from, to), $"{file.FilePath}:{line} uses {text}");
                    }
                }
            }
        }

        return [.. found.Select(pair => new FolderReference(pair.Key.From, pair.Key.To, pair.Value))];
    }

    public static string FolderOf(string path) => path.LastIndexOf('/') is > 0 and int slash ? path[..slash] : ".";

    /// <summary>Types, and members of static classes, which extension syntax reaches without naming a type.</summary>
    private static IEnumerable<string> DeclaredNames(SyntaxTree file) => file.GetRoot()
        .DescendantNodes(node => node is not (BaseMethodDeclarationSyntax or BasePropertyDeclarationSyntax))
        .Select(node => node switch
        {
            BaseTypeDeclarationSyntax type => type.Identifier.ValueText,
            DelegateDeclarationSyntax type => type.Identifier.ValueText,
            MethodDeclarationSyntax method when IsInStaticClass(method) => method.Identifier.ValueText,
            PropertyDeclarationSyntax property when IsInStaticClass(property) => property.Identifier.ValueText,
            _ => null,
        })
        .OfType<string>();

    private static bool IsInStaticClass(SyntaxNode member) =>
        member.FirstAncestorOrSelf<ClassDeclarationSyntax>()?.Modifiers.Any(SyntaxKind.StaticKeyword) == true;

    /// <summary>Generated code is missing from the compilation, so a call may resolve to candidates only.</summary>
    private static IEnumerable<string> FoldersOf(SymbolInfo name) =>
        (name.Symbol is { } resolved ? [resolved] : name.CandidateSymbols)
            .Where(symbol => symbol is not INamespaceSymbol)
            .SelectMany(symbol => symbol.Locations)
            .Where(location => location.IsInSource)
            .Select(location => FolderOf(location.SourceTree!.FilePath));
}
