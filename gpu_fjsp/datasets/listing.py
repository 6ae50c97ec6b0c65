"""The bundled and the public sets, described alike."""

from collections import defaultdict

from gpu_fjsp.datasets import catalog, names

_AUTHORS = {
    "example": "Azzouz, Ennigrou and Ben Said (2016), Tables 1 and 2",
    "classes": "generated after Azzouz, Ennigrou and Ben Said (2016), Table 4",
}


def all_sets() -> dict[str, catalog.InstanceSet]:
    members = defaultdict(list)
    for name in names.bundled():
        shop, (group, _, member) = names.read(name), name.partition("/")
        sizes = shop.job_count, shop.machine_count, shop.operation_count
        members[group].append(catalog.Entry(group, member, *sizes, digest=shop.makespan_digest))
    bundled = {
        name: catalog.InstanceSet(name, "job × job", _AUTHORS[name], "", entries)
        for name, entries in members.items()
    }
    return bundled | catalog.public_sets()
