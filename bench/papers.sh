#!/usr/bin/env bash
# Reruns the measurements of docs/papers.md, and prints each command before its tables.
#
#     bash bench/papers.sh ESPALIER DATA [SECTION...]
#
# DATA is a folder that holds the files named on that page, at any depth. Without a SECTION, all are run. Models and
# parses go to the folder in PAPERS_OUTPUT, or else to a temporary one. Only `speed` needs an idle machine: the other
# sections give the same accuracy anywhere, and their columns of times can be ignored.
set -euo pipefail

sections=(head-split top-down top-down-training grammars non-projective ternary-english ternary-basque graphs speed)
if (($# < 2)); then
  echo "usage: bash bench/papers.sh ESPALIER DATA [SECTION...]; the sections are ${sections[*]}" >&2
  exit 2
fi

program=$(realpath "$(command -v "$1")")
data=$(realpath "$2")
shift 2
for section in "$@"; do
  if [[ " ${sections[*]} " != *" $section "* ]]; then
    echo "there is no section '$section'; the sections are ${sections[*]}" >&2
    exit 2
  fi
done

if [[ -n ${PAPERS_OUTPUT:-} ]]; then
  mkdir -p "$PAPERS_OUTPUT"
  cd "$PAPERS_OUTPUT"
else
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
fi

treebanks=(en_ewt-train.conllu nl_alpino-dev.conllu basque-train.conll la_perseus-train.conllu grc_perseus-test.conllu)

# Links data files into the working folder, so that the commands read as they do on the page.
need() {
  local name path
  for name in "$@"; do
    path=$(find -L "$data" -name "$name" -print -quit)
    if [[ -z $path ]]; then
      echo "$data has no file $name" >&2
      exit 1
    fi
    ln -sf "$path" "$name"
  done
}

# Prints the sentences of a file whose number N, counted from 1, satisfies a condition such as 'N % 5 == 0'.
sentences() {
  LC_ALL=C awk "BEGIN { RS = \"\"; ORS = \"\\n\\n\" } { N = NR } $2" "$1"
}

espalier() {
  printf '\n$ espalier %s\n' "$*"
  "$program" "$@" 2>&1
}

job() {
  espalier "$@" --threads 1 --quiet
}

with_commas() {
  local IFS=,
  echo "$*"
}

english_fifth() {
  need en_ewt-{train,dev,test}.conllu
  sentences en_ewt-train.conllu 'N % 5 == 0' > en-fifth.conllu
}

head-split() {
  need "${treebanks[@]}"
  for treebank in "${treebanks[@]}"; do
    job coverage "$treebank"
    job coverage "$treebank" --no-punct
  done
}

non-projective() {
  need la_perseus-{train,test}.conllu
  sentences la_perseus-train.conllu 'N % 10 != 0' > la-train.conllu
  sentences la_perseus-train.conllu 'N % 10 == 0' > la-dev.conllu
  job grammar extract la-train.conllu --anchor upos --output tags.grammar
  job grammar parse tags.grammar la_perseus-test.conllu --anchor upos --chart-items 100000 --output grammar-alone.conllu
  job compare la-train.conllu la_perseus-test.conllu --dev la-dev.conllu --output latin \
    --parsers projective,mst,mst:no-pruning,wn2-hs,wn2-hs-1i,lcfrs,lcfrs:grammar=tags.grammar \
    --parsed grammar-alone=grammar-alone.conllu
}

grammars() {
  need "${treebanks[@]}"
  for treebank in "${treebanks[@]}"; do
    job grammar extract "$treebank" --output treebank.grammar
    espalier grammar binarize treebank.grammar
  done
}

top-down() {
  need en_ewt-{train,dev,test}.conllu
  job compare en_ewt-train.conllu en_ewt-test.conllu --dev en_ewt-dev.conllu --output english \
    --parsers top-down,shift-reduce:beam=8,sibling
  local settings name parses=()
  for settings in '--beam '{1,2,4,8,16,32} '--prediction-size '{1,3,10} '--no-lookahead --beam '{1,8}; do
    name=${settings//[- ]/}
    # shellcheck disable=SC2086 # The settings are several words.
    job parse en_ewt-test.conllu --model english/top-down.model $settings --output "$name.conllu"
    parses+=(--parsed "$name=$name.conllu")
  done
  job compare en_ewt-train.conllu en_ewt-test.conllu "${parses[@]}"
}

top-down-training() {
  english_fifth
  job compare en-fifth.conllu en_ewt-test.conllu --dev en_ewt-dev.conllu --epochs 4 \
    --parsers "$(with_commas top-down{,:first-order,:no-lookahead}:seed={1,2})"
}

# The rows of the paper's tables 5, 6, 8 and 9: each is one of its systems, less some families.
ternary_variants=$(with_commas \
  ternary:system-i:no-one-side-sibling:no-inner-grandchild:no-outer-grandchild \
  ternary:system-i:no-inner-grandchild:no-outer-grandchild \
  ternary:system-i:no-one-side-sibling:no-outer-grandchild \
  ternary:system-i:no-one-side-sibling:no-inner-grandchild \
  ternary:system-ii:no-one-side-sibling:no-coordination \
  ternary:system-ii:no-one-side-sibling \
  ternary:system-i ternary:system-ii ternary:system-i-word)

ternary-english() {
  english_fifth
  job compare en-fifth.conllu en_ewt-test.conllu --dev en_ewt-dev.conllu --epochs 5 --parsers "$ternary_variants"
}

ternary-basque() {
  need basque-{train,test}.conll
  sentences basque-train.conll 'N % 10 != 0' > eu-train.conll
  sentences basque-train.conll 'N % 10 == 0' > eu-dev.conll
  job compare eu-train.conll basque-test.conll --dev eu-dev.conll --epochs 5 --parsers "$ternary_variants"
}

graphs() {
  need en_ewt-train.conllu {dm,psd}-gold.sdp dm-silver-{train,test}.sdp
  job coverage en_ewt-train.conllu --graph
  for graphs in dm-gold.sdp psd-gold.sdp dm-silver-train.sdp; do
    job coverage "$graphs"
  done
  sentences dm-silver-train.sdp 'N % 10 != 0' > dm-train.sdp
  { head -n 1 dm-silver-train.sdp; sentences dm-silver-train.sdp 'N % 10 == 0'; } > dm-dev.sdp
  job compare dm-train.sdp dm-silver-test.sdp --dev dm-dev.sdp \
    --parsers noncrossing,1ec-p2-beltless,1ec-p2,1ec-p2:one-arc-per-pair
}

speed() {
  english_fifth
  job compare en-fifth.conllu en_ewt-test.conllu --epochs 2 --dev en_ewt-dev.conllu \
    --parsers shift-reduce:beam=8,top-down,top-down:no-pruning,sibling,ternary:system-i-word,third-order
}

for section in "${@:-${sections[@]}}"; do
  printf '\n## %s\n' "$section"
  "$section"
done
