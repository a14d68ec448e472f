# Writes the subgroup lattice of G, and conjugation, for
#     sage-closures transfer-systems lattice.txt --invariant-under maps.txt
G := SymmetricGroup(5);;
H := Concatenation(List(ConjugacyClassesSubgroups(G), AsList));;
out := OutputTextFile("lattice.txt", false);; SetPrintFormattingStatus(out, false);
for i in [1..Length(H)] do for j in [1..Length(H)] do
    if i <> j and IsSubgroup(H[j], H[i]) then AppendTo(out, "H", i, " H", j, "\n"); fi;
od; od; CloseStream(out);
out := OutputTextFile("maps.txt", false);; SetPrintFormattingStatus(out, false);
for g in GeneratorsOfGroup(G) do
    for c in Cycles(g, H) do
        AppendTo(out, "(", Concatenation(List(c, K -> Concatenation("H", String(Position(H, K)), " "))), ")");
    od; AppendTo(out, "\n");
od; CloseStream(out);
