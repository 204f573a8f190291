# Print where Godot puts every vertex at each frame of each clip. Arguments: a file, and its rate.
extends SceneTree


func _initialize():
	var path = OS.get_cmdline_user_args()[0]
	var rate = float(OS.get_cmdline_user_args()[1])
	var document = FBXDocument.new() if path.ends_with(".fbx") else GLTFDocument.new()
	var state = FBXState.new() if path.ends_with(".fbx") else GLTFState.new()
	state.bake_fps = rate
	document.append_from_file(path, state)
	var scene = document.generate_scene(state, rate)
	root.add_child(scene)
	await process_frame
	var player = scene.find_children("*", "AnimationPlayer", true, false)[0]
	var skeletons = scene.find_children("*", "Skeleton3D", true, false)
	var clips = {}
	for name in player.get_animation_list():
		skeletons[0].reset_bone_poses()
		player.play(name)
		clips[name] = []
		for frame in roundi(player.get_animation(name).length * rate) + 1:
			player.seek(frame / rate, true)
			clips[name].append(shapes(skeletons[0]))
	print("PLAYED ", JSON.stringify({"skeletons": skeletons.size(), "clips": clips}))
	quit()


func shapes(skeleton):
	var found = {}
	for node in skeleton.get_children():
		found[node.name] = []
		for surface in node.mesh.get_surface_count():
			var mesh = node.mesh if node.mesh is ArrayMesh else node.mesh.get_mesh()
			var arrays = mesh.surface_get_arrays(surface)
			var bind = arrays[Mesh.ARRAY_BONES][0]  # A part is bound to one bone.
			var bone = node.skin.get_bind_bone(bind)
			if bone < 0:
				bone = skeleton.find_bone(node.skin.get_bind_name(bind))
			var pose = skeleton.global_transform * skeleton.get_bone_global_pose(bone)
			for point in pose * node.skin.get_bind_pose(bind) * arrays[Mesh.ARRAY_VERTEX]:
				found[node.name].append([point.x, -point.z, point.y])
	return found
