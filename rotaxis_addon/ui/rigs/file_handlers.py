"""Bring older joints up to date when a file is opened, and make the glTF hook known."""

from bpy.app import handlers

from ...scene.clips.hook_listing import list_gltf_hook, unlist_gltf_hook
from ...scene.joints.upkeep import upgrade
from ...scene.records.joint_record import joints_in_file
from ...scene.relations.mending import upgrade_relations


@handlers.persistent
def _upgrade_loaded_joints(*_: object) -> None:
    joints = joints_in_file()
    upgrade(joints)
    upgrade_relations(joints)


def register() -> None:
    handlers.load_post.append(_upgrade_loaded_joints)
    list_gltf_hook()


def unregister() -> None:
    unlist_gltf_hook()
    if _upgrade_loaded_joints in handlers.load_post:
        handlers.load_post.remove(_upgrade_loaded_joints)
